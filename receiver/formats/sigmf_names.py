"""The names of a SigMF recording's two files."""

import re

META, DATA = ".sigmf-meta", ".sigmf-data"


def stem_of(path: str) -> str:
    return re.sub(r"\.sigmf(-meta|-data)?(\.gz)?$", "", path)


def is_named_sigmf(path: str) -> bool:
    return stem_of(path) != path
