import pytest

from floorcycle.files.readers.findings import UnreadableError
from floorcycle.files.readers.formats.encoding import Locale, decode

WUHAN = Locale(timezone="Asia/Shanghai")
HONG_KONG = Locale(timezone="Asia/Hong_Kong")


def table(*names):
    return "activity,name\n" + "".join(f"{n},{name}\n" for n, name in enumerate(names))


@pytest.mark.parametrize(
    ("text", "encoding", "locale"),
    [
        *((table("吊装墙板"), encoding, Locale()) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        (table("吊装墙板", "浇砼"), "gbk", WUHAN),
        (table("支模"), "gbk", WUHAN),  # these bytes are valid UTF-8 too
        (table("吊装墙板"), "gbk", Locale(country="CN", timezone="UTC")),
        (table("吊装墙板"), "gbk", Locale(encoding="gb2312")),
        (table("吊装墙板"), "utf-8", Locale(encoding="gbk")),
        (table("Béton"), "utf-8", WUHAN),
        (table("吊装预制墙板", "绑扎钢筋", "浇筑混凝土"), "gbk", Locale()),
        (table("吊裝牆板"), "big5", Locale(timezone="Asia/Taipei")),
        (table("吊裝預製牆板", "綁紮鋼筋", "澆築混凝土"), "big5", HONG_KONG),
        (table("吊装预制墙板", "绑扎钢筋"), "gbk", HONG_KONG),
        (table("型枠の組立"), "cp932", Locale(timezone="Asia/Tokyo")),
        (table("Béton", "Träger"), "cp1252", WUHAN),
        (table("Fundação"), "cp1252", Locale(timezone="America/Sao_Paulo")),
        (table("Ściany żelbetowe"), "cp1250", Locale(timezone="Europe/Warsaw")),
        (table("Монтаж стен"), "cp1251", Locale(timezone="Europe/Moscow")),
    ],
)
def test_text_comes_back(text, encoding, locale):
    assert decode(text.encode(encoding), locale) == text


@pytest.mark.parametrize(
    ("content", "locale", "cause"),
    [
        (table("Baño").encode("cp1252"), Locale(), '"Baño" in cp1252 and "Bańo" in cp1250'),
        (table("Сада Пивона").encode("cp1251"), WUHAN, "set encoding"),
        (table("콘크리트 타설").encode("cp949"), WUHAN, "set encoding"),
        (table("吊装").encode("gbk"), HONG_KONG, "set encoding"),
        (table("吊装墙板").encode() + b"2,B\xe9ton\n", WUHAN, "mixes encodings"),
        (table("吊装").encode("utf-16")[:-1], WUHAN, "cut off"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0", WUHAN, "not a text file"),
    ],
)
def test_doubt_is_refused(content, locale, cause):
    with pytest.raises(UnreadableError, match=cause):
        decode(content, locale)
