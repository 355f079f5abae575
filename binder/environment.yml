# With a binder/ folder, repo2docker reads no other set-up file. postBuild installs the course,
# with the exact versions of constraints.txt.
channels:
  - conda-forge
dependencies:
  - python=3.12 # repo2docker sees the version only in a pin with "="
  - pip
