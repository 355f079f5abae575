# Publishes the site to Pages, and the Colab copies to the branch `colab`.
# Once, in the repository's settings: Pages > Source > GitHub Actions.
name: Site

on:
  push:
  workflow_dispatch:

permissions: {}

concurrency:
  group: site-${{ github.ref }}
  cancel-in-progress: false

jobs:
  build:
    # A fork may give its default branch any name, and `on.push.branches` takes no expression.
    if: github.ref == format('refs/heads/{0}', github.event.repository.default_branch)
    runs-on: ubuntu-latest
    timeout-minutes: 60
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
          cache: pip
          cache-dependency-path: binder/constraints.txt
      - name: Download the daily series
        run: python run.py data
        continue-on-error: true # the site builds without them
      - name: Build the site
        run: python run.py site
        env:
          EPIKIT_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: build/site
      - uses: actions/upload-artifact@v7
        with:
          name: colab
          path: build/site/colab
          if-no-files-found: error
          retention-days: 1

  pages:
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5

  # A Colab link opens a notebook only from a branch on GitHub. This job alone may write to the
  # repository, and it runs none of the project's code.
  colab:
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with:
          name: colab
          path: ${{ runner.temp }}/colab
      - name: Replace the branch with the Colab copies
        run: |
          git switch --orphan colab
          cp -R "$RUNNER_TEMP/colab/." .
          git add --all
          git -c user.name="Site workflow" -c user.email= \
            commit --quiet --message "Build the Colab copies of $GITHUB_SHA"
          git push --force origin HEAD:refs/heads/colab
