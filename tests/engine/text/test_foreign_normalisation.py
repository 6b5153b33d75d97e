import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import Refusal
from engine.text.foreign_normalisation import normalise_foreign
from engine.text.frontend import read_text
from engine.text.tokens import tokenise

USUAL = {
    "de": {
        "im 4. Stock": "im vierten Stock", "das 19. Jahrhundert": "das neunzehnte Jahrhundert",
        "in der 5. Klasse": "in der fünften Klasse", "Er ist 4. Dann kam sie": "Er ist vier. Dann kam sie",
        "Heinrich VIII.": "Heinrich der achte.", "Elisabeth II. war da": "Elisabeth die zweite war da",
        "am 3. Mai 1999": "am dritten Mai neunzehnhundertneunundneunzig",
        "am 24.12.2024": "am vierundzwanzigsten Dezember zweitausendvierundzwanzig",
        "um 14:30 Uhr": "um vierzehn Uhr dreißig", "um 1 Uhr": "um ein Uhr",
        "4,99 €": "vier Euro neunundneunzig", "0,50 €": "fünfzig Cent",
        "1'250": "eintausendzweihundertfünfzig", "z. B. Äpfel": "zum Beispiel Äpfel",
        "z.B. so": "zum Beispiel so", "Obst usw. Dann": "Obst und so weiter. Dann", "Nr. 5": "Nummer fünf",
        "3kg": "drei Kilogramm", "-3 °C": "minus drei Grad Celsius", "3-5 Tage": "drei bis fünf Tage",
        "Vitamin C": "Vitamin C",
    },
    "es": {
        "25 años": "veinticinco años", "21 casas": "veintiuna casas", "1 libro": "un libro", "1.000": "mil",
        "3,5": "tres coma cinco", "50%": "cincuenta por ciento", "el 2º piso": "el segundo piso",
        "la 3.ª vez": "la tercera vez", "el 1.er día": "el primer día",
        "hace 25° hoy": "hace veinticinco grados hoy",
        "Carlos V": "Carlos quinto", "Isabel II": "Isabel segunda", "Alfonso XIII": "Alfonso trece",
        "siglo XXI": "siglo veintiuno", "rayos X": "rayos X", "-5 grados": "menos cinco grados",
        "La Sra. García": "La señora García", "¿Y Ud.?": "Y usted?", "nº 5": "número cinco",
        "1/5/2020": "primero de mayo de dos mil veinte",
    },
    "fr": {
        "1 000": "mille", "le 1er": "le premier", "la 1re fois": "la première fois",
        "le XIXe siècle": "le dix-neuvième siècle", "Napoléon III": "Napoléon trois",
        "François Ier": "François premier", "M. Roux": "monsieur Roux", "Mme Roux": "madame Roux",
        "Jean M. Roux": "Jean M. Roux", "14h30": "quatorze heures trente", "2€50": "deux euros cinquante",
        "Le vide": "Le vide", "Les vies": "Les vies",
    },
    "it": {"il 3° piano": "il terzo piano", "il XX secolo": "il ventesimo secolo"},
    "pt": {"a 2ª vez": "a segunda vez", "2 casas": "duas casas"},
    "pl": {"-7 stopni": "minus siedem stopni", "5 kg": "pięć kilogramów"},
    "ru": {"-7": "минус семь"},
    "ar": {"٣": "ثلاثة"},
    "zh": {
        "2本书": "两本书", "第2课": "第二课", "2月": "二月", "12个": "十二个", "105个": "一百零五个",
        "2020年": "二零二零年", "2000人": "两千人", "8:00": "八点", "2:05": "两点零五分", "1/2": "二分之一",
        "25℃": "二十五摄氏度", "-3℃": "零下三摄氏度", "3-5天": "三到五天", "3~5天": "三到五天",
        "50%": "百分之五十", "¥25": "二十五元", "￥12.50": "十二元五角", "3.14": "三点一四",
    },
}  # fmt: skip


@pytest.mark.parametrize(
    ("language", "text", "spoken"), [(tag, *case) for tag, cases in USUAL.items() for case in cases.items()]
)
def test_a_text_is_spoken_in_its_usual_reading(language, text, spoken):
    assert read_text(text, language=language).spoken == spoken


@pytest.mark.parametrize(
    ("language", "text", "reading"),
    [
        ("de", "14:30", "halb drei"), ("de", "4,99 €", "vier neunundneunzig"), ("de", "3kg", "drei Kilo"),
        ("de", "am 24.12.2024", "vierundzwanzigsten zwölften zweitausendvierundzwanzig"),
        ("es", "7:30", "siete y media"), ("es", "$5", "cinco pesos"), ("fr", "2nde", "seconde"),
        ("zh", "¥12.50", "十二块五"), ("zh", "200", "两百"), ("zh", "8:30", "八点半"),
    ],
)  # fmt: skip
def test_another_usual_reading_passes_too(language, text, reading):
    assert reading in normalise_foreign(list(tokenise(text)), language)[-1].readings
    said = read_text(reading, language=language).words
    expected = [syllable.text for word in said for syllable in word.pronunciations[0].syllables]
    forms = read_text(text, language=language).words[-1].pronunciations
    assert expected in [[syllable.text for syllable in each.syllables] for each in forms]


def test_what_is_read_as_a_whole_is_one_word_as_typed():
    words = read_text("Ich esse z. B. um 14:30 Uhr im 2. Stock.", language="de").words
    assert [word.text for word in words] == ["Ich", "esse", "z. B.", "um", "14:30 Uhr", "im", "2.", "Stock"]
    assert [word.text for word in words if word.ends_phrase] == ["Stock"]


PIECES = [
    *"0129.,:/-'%€$º°hIVXe ",
    "24",
    "000",
    "Uhr",
    "im ",
    "kg",
    " Karl ",
    "z. B",
    "M",
    "本",
    "月",
    "¥",
    "~",
]


@given(
    st.lists(st.sampled_from(PIECES), min_size=1, max_size=9).map("".join),
    st.sampled_from(["de", "es", "fr", "it", "pt", "pl", "zh"]),
)
def test_any_mix_of_figures_and_signs_is_read_in_place_or_refused(text, language):
    try:
        script = read_text(text, language=language)
    except Refusal as refusal:
        assert refusal.status == "bad_text"  # noqa: PT017
    else:
        assert all(text[word.offset :].startswith(word.text) for word in script.words)
        assert all(each.syllables for word in script.words for each in word.pronunciations)
