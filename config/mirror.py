"""Checks `[publish] mirror`."""

import re

# Every revision keeps a copy of project.toml, so a secret in it could never be taken back.
CREDENTIALS = re.compile(r"://[^/]*:.*@|\b(https?|s3a?|gc?s)://[^/]*@|://.*\?", re.IGNORECASE)


def mirror_url(text: str) -> str:
    """Return an fsspec URL or a folder's path unchanged. Raises ValueError with the cause, never with a secret."""
    if CREDENTIALS.search(text):
        raise ValueError("must not hold a password, a key or a ?query. Put credentials in the environment")
    if "://" not in text:
        if re.match(r"\w\w+:", text) or not text.isprintable():
            raise ValueError('must be a URL such as "s3://bucket/prefix", or the path of a folder')
        return text
    from fsspec import available_protocols

    for protocol in re.findall(r"([^:/]*)://", text):
        if protocol not in available_protocols():
            raise ValueError(f'there is no kind of storage "{protocol}". Use a URL such as "s3://bucket/prefix"')
    if not text.rpartition("://")[2].strip("/"):
        raise ValueError('names no place. Use a URL such as "s3://bucket/prefix"')
    return text
