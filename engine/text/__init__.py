"""The text frontend: tokenisation, text normalisation, lexicon and G2P, and syllabification.

`frontend.read_text` is the entry point, and `script.Script` is its result. A "reading" of a written word is
one normalised form of it, such as "twenty twenty" for 2020.
"""
