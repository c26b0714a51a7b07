"""The headers, labels and values that show a text to be about a buyer, or written by one."""

import re

from omniplanner.spreadsheets.reading.parsing.text import fold, words

# Headers that may stand above a product's name or a person's.
BARE_NAME = (
    "Name|Nom|Nombre|Nome|Naam|Namn|Navn|Nimi|Nazwa|Jméno|Név|İsim|Ad|Имя|Όνομα|名前|名称|名稱|姓名|氏名|이름"
)
DESCRIPTION = "Description|Beschreibung|Descripción|Descrizione|Descrição|Omschrijving|Particulars|Details"
# Headers that name what was sold, and count only where Name turns out to be the buyer's.
GOODS = (
    "Goods|Items|Products|Item sold|Product sold|Item ordered|Item purchased|Purchase|Bought|Ware|Waren|"
    "Marchandise|Vare|Vara|Tuote|Towar|Zboží|Termék|Ürün|Товар|Προϊόν|商品|产品|製品|상품"
)
EMAIL = re.compile(r"[^\s@]@[^\s@]+\.[^\W\d_]{2}")

# All of these are found within folded text.
_PERSON = re.compile(
    "customer|client|buyer|purchaser|recipient|contact|billing|billto|shipto|shipping(?:name|city|street)|"
    "shipname|firstname|lastname|fullname|surname|mail|phone|mobile$|^tel$|telefo|addres|adres|street|"
    "zip|postcode|postal|city$|kund|kaufer|empfanger|vorname|nachname|anschrift|strasse|^plz$|acheteur|prenom|"
    "courriel|comprador|apellido|correo|direccion|cognome|indirizzo|endereco|klant|voornaam|achternaam|"
    "klient|musteri|asiakas|клиент|покупател|телефон|адрес|顧客|客户|氏名|姓名|住所|地址|电话|電話"
)
_PERSONALISATION = (
    "person+ali[sz]|customi[sz]|custom(?:text|name)|engrav|monogram|inscription|embroider|initials|dedica|"
    "gift(?:note|message|text|tag|cardmessage)|message|gravur|gravure|grabado|incisione|graver|widmung|"
    "wunschtext|wunschname|nachricht|grusstext|mensaje|messaggio|mensagem|boodschap|grawer|名入れ|刻字"
)
_TYPED_OPTION = re.compile(_PERSONALISATION)
_FREE_TEXT = re.compile(
    f"{_PERSONALISATION}|notes?$|^nota|notiz|comment|kommentar|remar[kq]|bemerkung|anmerkung|opmerking|memo$|"
    "instruction|request|text[eo]?$|^text(?!ur|il)|testo$|tekst|wording|reason|grund$|observa|备注|備考"
)
_NAMED = re.compile(r"(?i)\b(?:names?|namen?|noms?|nombres?|nom[ei]|naam|for|to|from)\b")
# Labels of options that are chosen from a list, however many choices it has.
_CHOICE = re.compile(
    "size|colou?r|style|material|length|width|finish|scent|flavou?r|design|pattern|model|gro(?:ss|ß)e|farbe|"
    "taille|couleur|talla|taglia|maat|kleur"
)


def is_personal(header: str) -> bool:
    """Whether a column of sales with this header describes the buyer, or holds free text."""
    word = fold(header)
    return bool(_PERSON.search(word) or _FREE_TEXT.search(word))


def names_a_person(header: str) -> bool:
    return bool(_PERSON.search(fold(header)))


def is_personalisation(label: str) -> bool:
    """Such as `Engraving` or `Gift message`."""
    return bool(_TYPED_OPTION.search(fold(label))) and not is_choice(label)


def is_typed_by_buyer(label: str) -> bool:
    """The same for an item's option, where `Child's name` or `Note` is the buyer's text too."""
    named = _NAMED.search(label) or fold(label) in words(BARE_NAME)
    return bool(named or is_personal(label)) and not is_choice(label)


def is_choice(label: str) -> bool:
    return bool(_CHOICE.search(fold(label)))
