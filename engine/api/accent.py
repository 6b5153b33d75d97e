"""Accent features, classifiers and extended phone sets."""

from engine.accent.analyser import AccentAnalyser, apply_group_phone_set
from engine.accent.extraction import AccentFeatureExtractor
from engine.accent.features import AccentFeatures
from engine.accent.fitting import (
    FEWEST_SPEAKERS,
    AccentSpeaker,
    CrossValidationReport,
    learnable_accents,
    train,
)
from engine.accent.model import LEAST_SECONDS, AccentModel, AccentPrediction, starter_model
from engine.accent.phone_set import PhoneSet
from engine.accent.phone_set_extension import (
    MergedSound,
    confident_confusions,
    extend_phone_set,
    relabel_near_phones,
)
from engine.accent.phone_space import PhoneSpace
from engine.accent.speaker_features import SpeakerFeatures
from engine.acoustic.codes import CODES

__all__ = [
    "CODES",
    "FEWEST_SPEAKERS",
    "LEAST_SECONDS",
    "AccentAnalyser",
    "AccentFeatureExtractor",
    "AccentFeatures",
    "AccentModel",
    "AccentPrediction",
    "AccentSpeaker",
    "CrossValidationReport",
    "MergedSound",
    "PhoneSet",
    "PhoneSpace",
    "SpeakerFeatures",
    "apply_group_phone_set",
    "confident_confusions",
    "extend_phone_set",
    "learnable_accents",
    "relabel_near_phones",
    "starter_model",
    "train",
]
