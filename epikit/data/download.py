"""Find the course's data files: in EPIKIT_DATA, in the cache, or at their pinned addresses.

The files belong to their publishers, so the course ships only their addresses and hashes.
"""

import os
from pathlib import Path

import pooch
from tqdm import tqdm

from epikit.interrupts import interruptible
from epikit.locales import tr

_GITHUB = "https://raw.githubusercontent.com/"
_MINISTRY = _GITHUB + (
    "Teitei011/CovidBrasilReact/52be8f3822db73d66318027232a02a2108305bcf/src/brazil/"
)

# File name -> (SHA-256, address).
_FILES = {
    "sao_paulo_cases.csv": (
        "f482113b0a8cf02ba31386a6576729f07991b34737b7c74bce69cfda3c741040",
        _GITHUB + "gabrielriqu3ti/COVID-19/"
        "ede4bd58acfe898bfcea8671c81bb648809883a2/data/dados_sao_paulo.csv",
    ),
    "sao_paulo_isolation.csv": (
        "985c90d8cb29c2202a7557077d05b1628d3785c9ccdf7431513af516bfc1a5a8",
        _GITHUB + "gabrielriqu3ti/COVID-19/"
        "650d2a295637a56ef0c6bf89bf56b99b24d83a79/data/20210516_isolamento.csv",
    ),
    "brasil_io_caso.csv.gz": (
        "84e6a6a1d391d6d3e4b7f4aff4150ab9c98dc603273fe5d813d8c4debbc47242",
        _GITHUB + "tblacerda/covid19/5ded03cda6fd01be4ae658c0c90bb62233fe5941/caso.csv.gz",
    ),
    "ministry_itabuna.json": (
        "7e924b024b1fcef26a4c71ee7f6f7ad4dfca85054a0e0a98d1dc19071c69758c",
        _MINISTRY + "Itabuna.json",
    ),
    "ministry_ilheus.json": (
        "98749ed7f19d939ebb726dd2fedbc3f84b45ce98cce4d736266b71dfaaf34bf8",
        _MINISTRY + "Ilh%C3%A9us.json",
    ),
    "ministry_eunapolis.json": (
        "98be381fea8132d991d8e48ca7aa06745a5ad6b998005449d5b359eb06d955b5",
        _MINISTRY + "Eun%C3%A1polis.json",
    ),
    "ministry_porto_seguro.json": (
        "34a515e3b67d8051fd27d7d0497c1de625979f3b37bbd5ae037f56fcae0802ce",
        _MINISTRY + "Porto%20Seguro.json",
    ),
    "ministry_teixeira_de_freitas.json": (
        "96f9c5315e0222168302bb84dbdef00dfc996c8a19f1527b4f1885c36016fba0",
        _MINISTRY + "Teixeira%20de%20Freitas.json",
    ),
}

_TIMEOUT = 5.0  # Seconds of silence from the server.

# Set by a failed download, so that a notebook with no network waits once, not once a file.
_failure: str | None = None


class Unavailable(ValueError):
    """A file is not on this computer and cannot be downloaded now."""


@interruptible
def fetch(name: str, *, download: bool = True) -> Path:
    """The path of one file, with its hash checked. Downloads it if need be, and if allowed."""
    if name not in _FILES:
        raise ValueError(
            tr(
                "There is no data file {name!r}. Choose from: {files}.",
                name=name,
                files=", ".join(_FILES),
            )
        )
    path = _folder() / name
    if _is_intact(path):
        return path
    if os.environ.get("EPIKIT_DATA"):
        raise ValueError(
            tr(
                "EPIKIT_DATA is {parent}, but {path}. Point it at a folder that `epikit data` has "
                "filled, or unset it to use the cache.",
                parent=path.parent,
                path=_fault(path),
            )
        )
    if os.environ.get("EPIKIT_OFFLINE", "").strip().lower() not in ("", "0", "false", "no"):
        raise Unavailable(
            tr(
                "The cache has no intact copy of {name}, and EPIKIT_OFFLINE forbids downloads. "
                "Unset it, or set EPIKIT_DATA to a folder that holds the daily series.",
                name=name,
            )
        )
    if not download:
        raise Unavailable(
            tr("The cache has no intact copy of {name}. Run `epikit data`.", name=name)
        )
    if _failure:
        raise Unavailable(_failure)
    _download(path)
    return path


def fetch_all() -> Path:
    """Make sure that every file is here, even after an earlier failure. Returns their folder."""
    global _failure
    _failure = None
    for name in _FILES:
        fetch(name)
    return _folder()


def available(*, download: bool = True) -> bool:
    """Whether the whole set is to be had. A wrong EPIKIT_DATA is an error, not a "no"."""
    try:
        for name in _FILES:
            fetch(name, download=download)
    except Unavailable:
        return False
    return True


def inventory() -> list[tuple[str, str, bool]]:
    """Each file's name and hash, and whether a copy with that hash is here."""
    return [(name, sha256, _is_intact(_folder() / name)) for name, (sha256, _) in _FILES.items()]


def _folder() -> Path:
    chosen = os.environ.get("EPIKIT_DATA") or os.environ.get("EPIKIT_CACHE")
    return Path(chosen or pooch.os_cache("epikit-notebooks")).expanduser().resolve()


def _is_intact(path: Path) -> bool:
    try:
        return pooch.file_hash(str(path)) == _FILES[path.name][0]
    except OSError:
        return False


def _fault(path: Path) -> str:
    if not os.path.isdir(path.parent):
        return tr("that is not a folder")
    if not os.path.exists(path):
        return tr("it has no {name}", name=path.name)
    return tr(
        "its {name} is unreadable, corrupt or edited (the SHA-256 hash does not match)",
        name=path.name,
    )


def _download(path: Path) -> None:
    """pooch writes to a temporary file, and keeps it only if the hash is right."""
    global _failure
    sha256, address = _FILES[path.name]
    logger = pooch.get_logger()
    was_disabled, logger.disabled = logger.disabled, True  # The bar says it in fewer words.
    try:
        path.unlink(missing_ok=True)  # Whatever is here has failed its hash.
        # The delay keeps the bar out of a notebook whose download fails at once.
        with tqdm(total=1, desc=path.name, unit="B", unit_scale=True, delay=0.2) as bar:
            downloader = pooch.HTTPDownloader(progressbar=bar, timeout=_TIMEOUT)
            pooch.retrieve(address, f"sha256:{sha256}", path.name, path.parent, None, downloader)
    except (OSError, ValueError) as error:  # The errors of requests are OSErrors.
        _failure = tr(
            "Could not download {name} from {address}: {error}. Try `epikit data` again later, or "
            "set EPIKIT_DATA to a folder that holds the daily series.",
            name=path.name,
            address=address,
            error=_cause(error),
        )
        raise Unavailable(_failure) from error
    finally:
        logger.disabled = was_disabled


def _cause(error: OSError | ValueError) -> str:
    if type(error) is ValueError:
        return tr("what arrived was cut off or corrupt (wrong SHA-256 hash), and was thrown away")
    if (response := getattr(error, "response", None)) is not None:
        return tr(
            "the server answered {status_code} {reason}",
            status_code=response.status_code,
            reason=response.reason,
        )
    if hasattr(error, "request"):
        return tr(
            "the connection failed, broke off or timed out ({kind})", kind=type(error).__name__
        )
    return tr(
        "the cache cannot be written ({error}); EPIKIT_CACHE chooses another folder", error=error
    )
