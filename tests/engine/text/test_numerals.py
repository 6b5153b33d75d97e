import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.text.frontend import read_text
from engine.text.numbers import roman_value

READINGS = {
    "It costs [$12.50].": "twelve dollars and fifty cents|twelve dollars fifty|twelve fifty",
    "$1": "one dollar|a dollar",
    "$0.99": "ninety nine cents",
    "£3.50": "three pounds fifty|three pounds and fifty pence",
    "€20": "twenty euros",
    "20 [€]": "euros",
    "50¢": "fifty cents",
    "$1,250": "one thousand two hundred fifty dollars|twelve hundred and fifty dollars",
    "$2.5bn": "two point five billion dollars|two and a half billion dollars",
    "[$5] million": "five",
    "$5 [million]": "million dollars",
    "a [$5] bill": "five dollar",
    "$5/hour": "five dollars an hour|five dollars per hour",
    "Room [204]": "two oh four|two hundred and four|two hundred four|two zero four",
    "150": "a hundred and fifty|one hundred fifty",
    "1,000,000": "one million|a million",
    "10 000": "ten thousand",
    "1.000.000": "one million",
    "1500": "fifteen hundred|one thousand five hundred",
    "007": "double oh seven|zero zero seven",
    "-5": "minus five|negative five",
    "3.14": "three point one four",
    "0.5": "zero point five|point five",
    "25%": "twenty five percent",
    "the [3rd] of May": "third",
    "21st": "twenty first",
    "¾": "three quarters|three fourths",
    "2½": "two and a half",
    "1/2": "a half|one half",
    "at [7:30]": "seven thirty|half past seven",
    "7:05": "seven oh five|five past seven",
    "18:45": "eighteen forty five|quarter to seven",
    "12:00": "twelve o'clock|noon",
    "9am": "nine A.M.",
    "7.30pm": "seven thirty P.M.",
    "1:02:33": "one hour two minutes thirty three seconds",
    "in [1999]": "nineteen ninety nine",
    "2005": "two thousand and five|two thousand five|twenty oh five",
    "2021": "twenty twenty one|two thousand twenty one",
    "the [1990s]": "nineteen nineties",
    "mid-1990s": "mid nineteen nineties",
    "May [3]": "third|the third",
    "on [3] May": "the third of",
    "12/25/2020": "December twenty fifth twenty twenty",
    "2024-01-15": "the fifteenth of January twenty twenty four",
    "1939–1945": "nineteen thirty nine to nineteen forty five",
    "between [5-10]": "five and ten",
    "10 - [15]": "fifteen|to fifteen",
    "$5-$10": "five to ten dollars",
    "2-0": "two nil|two to zero",
    "5km": "five kilometers",
    "1 [kg]": "kilogram",
    "60 [mph]": "miles per hour|miles an hour",
    "10 [m²]": "square meters",
    "12 [in.] long": "inches",
    "−3°C": "minus three degrees Celsius",
    "5'10\"": "five foot ten|five feet ten inches",
    "555-1234": "five five five one two three four",
    "([555]) 123 4567": "five five five",
    "020 [7946] 0958": "seven nine four six",
    "24/7": "twenty four seven",
    "MP3": "M P three",
    "5-year-old": "five year old",
    "#1": "number one",
    "=1+1": "one plus one",
    "5-3=2": "five minus three equals two",
    "Henry [VIII]": "the eighth",
    "World War [II]": "two",
    "１２": "twelve",
}


@pytest.mark.parametrize(
    ("typed", "said"), [(typed, said) for typed, ways in READINGS.items() for said in ways.split("|")]
)
def test_a_numeral_passes_in_each_usual_reading(accepts, typed, said):
    assert accepts(typed, said)


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("It costs [$43].", "forty three dollar"),
        ("I ran 5 [km] today", "kilometer"),
        ("$1", "one dollars"),
        ("13", "thirty"),
        ("the [3rd]", "three"),
        ("Then [I] left", "one"),
    ],
)
def test_a_wrong_reading_of_a_numeral_does_not_pass(accepts, typed, said):
    assert not accepts(typed, said)


def test_a_price_is_one_word_with_all_its_spoken_syllables():
    (word,) = read_text("$43").words
    assert word.text == "$43"
    assert [part.text for part in word.pronunciations[0].syllables] == ["for", "ty", "three", "dol", "lars"]


@pytest.mark.parametrize(("language", "spoken"), [("en", "march fourth"), ("en-GB", "the third of april")])
def test_a_date_is_first_read_in_the_order_of_its_country(language, spoken):
    assert read_text("3/4/2020", language=language).spoken == f"{spoken} twenty twenty"


@given(st.integers(1, 3999))
def test_roman_numerals_have_the_value_that_they_were_written_from(number):
    letters = "I" * number
    for many, one in [("IIIII", "V"), ("VV", "X"), ("XXXXX", "L"), ("LL", "C"), ("CCCCC", "D"), ("DD", "M")]:
        letters = letters.replace(many, one)
    for one, five, ten in ("CDM", "XLC", "IVX"):
        letters = letters.replace(five + one * 4, one + ten).replace(one * 4, one + five)
    assert roman_value(letters) == number
