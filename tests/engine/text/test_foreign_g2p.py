import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.acoustic.inventory import inventory_of
from engine.errors import Refusal
from engine.text.frontend import read_text


def transcribed(pronunciation):
    return ".".join("ˈ" * (each.stress == 1) + "".join(each.phones) for each in pronunciation.syllables)


@pytest.fixture(scope="module")
def passing(word):
    """The marked word's pronunciations, as phones without spaces or stress."""
    return lambda *given: ["".join(each.phones) for each in word(*given).pronunciations]


@pytest.mark.parametrize(
    ("text", "ipa"),
    {
        "gemelas": "xe.ˈme.las", "guerra": "ˈɡe.ra", "pingüino": "pin.ˈɡwi.no", "ahora": "a.ˈo.ɾa",
        "seco": "ˈse.ko", "secó": "se.ˈko", "país": "pa.ˈis", "aire": "ˈaj.ɾe", "Uruguay": "u.ɾu.ˈɡwaj",
        "honra": "ˈon.ra", "examen": "ek.ˈsa.men", "México": "ˈme.xi.ko", "huevo": "ˈwe.bo", "la": "la",
        "instrumento": "ins.tɾu.ˈmen.to", "reloj": "re.ˈlox", "queso": "ˈke.so", "hámster": "ˈxams.teɾ",
    }.items(),
)  # fmt: skip
def test_spanish_has_its_phonemes_syllables_and_stress(word, text, ipa):
    assert transcribed(word(text, "es").pronunciations[0]) == ipa


@pytest.mark.parametrize(
    ("tag", "cena", "calle"),
    [
        ("es", {"θena", "sena"}, {"kaʝe", "kaʎe"}),
        ("es-ES", {"θena"}, {"kaʝe", "kaʎe"}),
        ("es-MX", {"sena"}, {"kaʝe"}),
        ("es-419", {"sena"}, {"kaʝe"}),
    ],
)
def test_a_variety_of_spanish_may_fix_seseo_and_yeismo(passing, tag, cena, calle):
    assert (set(passing("cena", tag)), set(passing("calle", tag))) == (cena, calle)


@pytest.mark.parametrize(
    ("language", "text", "right", "wrong"),
    [
        ("es", "carta", "kaɾta karta", ""), ("es", "pero", "peɾo", "pero"), ("es", "perro", "pero", "peɾo"),
        ("es", "[un] beso", "un um", ""), ("es", "[una] amiga", "una un", ""),
        ("fr", "mythe", "mit mitə", ""), ("fr", "authentique", "otɑ̃tik", ""),
        ("fr", "mon [fils]", "fis", "fil"),
        ("fr", "parking", "paʁkiŋ", ""), ("fr", "nuit", "nɥi", "nwi"), ("fr", "petit", "pəti pti", "pətit"),
        ("fr", "[les] amis", "lez", "le"), ("fr", "[les] héros", "le", "lez"),
        ("fr", "[les], amis", "le", "lez"),
        ("fr", "[pas] encore", "pa paz", ""), ("fr", "[et] alors", "e", "et"),
        ("de", "Vater", "faːtɐ", ""), ("de", "Uhr", "uːɐ̯", ""), ("de", "hart", "haɐ̯t hat", ""),
        ("de", "haben", "haːbən haːbn haːbm", ""), ("de", "Mädchen", "mɛːtçən", "mɛːdçən"),
        ("de", "richtig", "ʁɪçtɪç ʁɪçtɪk", "ʁɪktɪç"), ("de", "Miete", "miːtə", "mɪtə"),
        ("de", "Sandstrahlen", "zantʃtʁaːlən", ""), ("de", "achthundert", "axthʊndɐt", "axtʊndɐt"),
        ("de", "Blumen", "bluːmən", "blʊmən"), ("de", "gehört", "ɡəhøːɐ̯t", ""), ("fr", "jouent", "ʒu", "ʒw"),
        ("de", "Trompete", "tʁɔmpeːtə", ""),
    ],
)  # fmt: skip
def test_what_natives_say_passes_and_a_learners_error_does_not(passing, language, text, right, wrong):
    listed = passing(text, language)
    assert set(right.split()) <= set(listed)
    assert wrong not in listed


@pytest.mark.parametrize(("text", "stressed"), [("Komet", "met"), ("Profi", "Pro"), ("Kapitel", "pi")])
def test_german_loans_show_their_stress(word, text, stressed):
    assert [each.text for each in word(text, "de").pronunciations[0].syllables if each.stress == 1] == [
        stressed
    ]


def pinyin(text, **options):
    words = read_text(text, language="zh", **options).words
    return " ".join(each.romanised for word in words for each in word.pronunciations[0].syllables)


@pytest.mark.parametrize(
    ("text", "said"),
    {
        "便宜": "pián yi", "还钱": "huán qián", "还有": "hái yǒu", "角色": "jué sè", "弹钢琴": "tán gāng qín",
        "三只狗": "sān zhī gǒu", "只有": "zhí yǒu", "花儿": "huā r", "女儿": "nǚ ér", "你好": "ní hǎo",
        "不是": "bú shì", "不好": "bù hǎo", "一个": "yí gè", "一天": "yì tiān", "第一天": "dì yī tiān",
        "银行，行人": "yín háng xíng rén", "銀行": "yín háng", "還錢": "huán qián", "朋友": "péng you",
        "很长": "hěn cháng", "长大": "zhǎng dà", "好，好": "hǎo hǎo",
        "nǐ hǎo": "ní hǎo", "ni3 hao3": "ní hǎo", "Nǐhǎo": "ní hǎo", "lü4": "lǜ", "lv4": "lǜ",
        "jiong1": "jiōng", "xī'ān": "xī ān", "xiān": "xiān", "hǎo ma": "hǎo ma", "ma0 liu2": "ma liú",
    }.items(),
)  # fmt: skip
def test_mandarin_has_the_reading_of_its_word_and_the_tone_as_spoken(text, said):
    assert pinyin(text) == said


@pytest.mark.parametrize(
    ("text", "phones"),
    {
        "bo1": "p wo",
        "zhi1": "ʈʂ ɨ",
        "ji1": "tɕ i",
        "yu2": "y",
        "quan2": "tɕʰ ɥɛn",
        "you3": "jou",
        "er4": "ɚ",
    }.items(),
)
def test_a_mandarin_syllable_is_an_optional_initial_and_a_final(word, text, phones):
    ((syllable,),) = (each.syllables for each in word(text, "zh").pronunciations)
    assert syllable.phones == syllable.ipa == tuple(phones.split())


@pytest.mark.parametrize(
    ("text", "tones"),
    [
        ("[我]很好", {2, 3}),
        ("[你]好", {2}),
        ("朋[友]", {3, 5}),
        ("桌[子]", {5}),
        ("[虾]", {1}),
        ("[ni] hao", {None}),
    ],
)
def test_a_tone_passes_only_where_natives_say_it(word, text, tones):
    assert {each.syllables[0].tone for each in word(text, "zh").pronunciations} == tones


def test_a_teacher_chooses_another_reading_of_a_character():
    assert pinyin("行", phones=[["hang2"]]) == pinyin("行", phones=[["háng"]]) == "háng"
    assert pinyin("你好", phones=[None, ["hào"]]) == "nǐ hào"


def test_a_teacher_fixes_ipa_with_or_without_spaces():
    for given_ipa in (["s", "e", "k", "ˈo"], ["/se.ˈko/"], ["se'ko"]):
        (only,) = read_text("seco", language="es", phones=[given_ipa]).words[0].pronunciations
        assert transcribed(only) == "se.ˈko"


@pytest.mark.parametrize(
    ("language", "text", "phones", "cause"),
    [
        ("zh", "行", "HH AA1 NG", "is not pinyin"),
        ("zh", "行", "yin2 hang2", "is one syllable"),
        ("es", "seco", "s ɛ k o", "“ɛ” in the phones of “seco”"),
        ("es", "seco", "ˈ", "must be 1 to"),
        ("it", "secco", "s e k o", "cannot be fixed in this language"),
    ],
)
def test_a_bad_fixed_reading_is_refused_with_its_cause(language, text, phones, cause):
    with pytest.raises(Refusal, match=cause):
        read_text(text, language=language, phones=[phones.split()])


@given(st.lists(st.text("abcdefghijklmnopqrstuvwxyzéü", min_size=2, max_size=9), min_size=1, max_size=3))
def test_any_words_are_written_in_the_languages_own_phones(words):
    for language in ("es", "fr", "de"):
        assert inventory_of(language).can_score(
            read_text(" ".join(f"{w}a" for w in words), language=language)
        )


@given(
    st.text(
        st.characters(min_codepoint=0x4E00, max_codepoint=0x9FA5) | st.sampled_from("一不儿好"),
        min_size=1,
        max_size=6,
    )
)
def test_any_characters_are_one_syllable_each(text):
    script = read_text(text, language="zh")
    assert {len(each.syllables) for word in script.words for each in word.pronunciations} == {1}
    assert inventory_of("zh").can_score(script) == script.has_sounds
