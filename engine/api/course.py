"""The shipped courses and placement checks, and the levels."""

from engine.course import CourseLesson, Track, check_key, course_of, lessons_for_sound, shipped_lessons
from engine.levels import LEVELLED_LANGUAGE, change_margin, level_of

__all__ = [
    "LEVELLED_LANGUAGE",
    "CourseLesson",
    "Track",
    "change_margin",
    "check_key",
    "course_of",
    "lessons_for_sound",
    "level_of",
    "shipped_lessons",
]
