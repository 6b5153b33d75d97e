"""Pronunciation variants: word segments, and the proposals made from them."""

from engine.variants.model import VariantModel
from engine.variants.phone_warping import codes_of
from engine.variants.proposals import TeacherVocabulary
from engine.variants.word_segment import WordSegment, with_main_stress

__all__ = ["TeacherVocabulary", "VariantModel", "WordSegment", "codes_of", "with_main_stress"]
