"""Names for the codes of formats and languages."""

from django.conf.locale import LANG_INFO
from django.utils import translation
from django.utils.translation import gettext_lazy as _

FORMATS = {
    "book": _("Book"), "serial": _("Journal or serial"), "article": _("Article"),
    "manuscript": _("Manuscript"), "map": _("Map"), "score": _("Music score"), "audio": _("Audio"),
    "video": _("Video"), "image": _("Image"), "software": _("Software or data"),
    "archive": _("Archival material"), "object": _("Physical object"), "other": _("Other"),
}  # fmt: skip

LANGUAGES = {
    "afr": _("Afrikaans"), "alb": _("Albanian"), "amh": _("Amharic"), "ara": _("Arabic"),
    "arm": _("Armenian"), "aze": _("Azerbaijani"), "baq": _("Basque"), "bel": _("Belarusian"),
    "ben": _("Bengali"), "bos": _("Bosnian"), "bul": _("Bulgarian"), "bur": _("Burmese"),
    "cat": _("Catalan"), "chi": _("Chinese"), "cze": _("Czech"), "dan": _("Danish"), "dut": _("Dutch"),
    "eng": _("English"), "epo": _("Esperanto"), "est": _("Estonian"), "fin": _("Finnish"),
    "fre": _("French"), "geo": _("Georgian"), "ger": _("German"), "gle": _("Irish"), "glg": _("Galician"),
    "grc": _("Ancient Greek"), "gre": _("Greek"), "guj": _("Gujarati"), "hat": _("Haitian Creole"),
    "heb": _("Hebrew"), "hin": _("Hindi"), "hrv": _("Croatian"), "hun": _("Hungarian"),
    "ice": _("Icelandic"), "ind": _("Indonesian"), "ita": _("Italian"), "jpn": _("Japanese"),
    "kaz": _("Kazakh"), "khm": _("Khmer"), "kor": _("Korean"), "kur": _("Kurdish"), "lad": _("Ladino"),
    "lat": _("Latin"), "lav": _("Latvian"), "lit": _("Lithuanian"), "mac": _("Macedonian"),
    "mal": _("Malayalam"), "mao": _("Maori"), "mar": _("Marathi"), "may": _("Malay"), "mon": _("Mongolian"),
    "mul": _("Several languages"), "nep": _("Nepali"), "nor": _("Norwegian"), "ota": _("Ottoman Turkish"),
    "pan": _("Punjabi"), "per": _("Persian"), "pol": _("Polish"), "por": _("Portuguese"),
    "pus": _("Pashto"), "rum": _("Romanian"), "rus": _("Russian"), "san": _("Sanskrit"), "slo": _("Slovak"),
    "slv": _("Slovenian"), "som": _("Somali"), "spa": _("Spanish"), "srp": _("Serbian"),
    "swa": _("Swahili"), "swe": _("Swedish"), "syr": _("Syriac"), "tam": _("Tamil"), "tel": _("Telugu"),
    "tgl": _("Tagalog"), "tha": _("Thai"), "tib": _("Tibetan"), "tur": _("Turkish"), "ukr": _("Ukrainian"),
    "und": _("Undetermined"), "urd": _("Urdu"), "uzb": _("Uzbek"), "vie": _("Vietnamese"),
    "wel": _("Welsh"), "yid": _("Yiddish"), "zxx": _("No language"),
}  # fmt: skip


def format_label(code: str) -> str:
    return str(FORMATS.get(code, code))


def language_label(code: str) -> str:
    """The common languages' names can be translated. The rest are named in English, as ISO 639-2 has them."""
    return str(LANGUAGES.get(code) or (code and standard_name(code)))


def standard_name(code: str) -> str:
    from iso639 import Lang, exceptions  # slow to import, and seldom needed

    try:
        return Lang(pt2b=code).name
    except exceptions.DeprecatedLanguageValue as withdrawn:
        return withdrawn.name
    except exceptions.InvalidLanguageValue:
        return code


def language_code(text: str) -> str:
    """Return the MARC code for what people write instead, such as French or fr. Other text is kept."""
    if len(text) in (0, 3) and text.isascii():
        return text.lower()
    name = str(LANG_INFO.get(text.lower(), {}).get("name", text)).casefold()
    with translation.override(None):
        return next((code for code, label in LANGUAGES.items() if label.casefold() == name), text)
