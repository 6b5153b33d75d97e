"""Every table, the audit log, and who may see what.

Importing this package registers every table in `Base.metadata`, which migrations, backups and erasure read.
"""

from app.models import (
    accent,
    accounts,
    admin,
    assignments,
    attempts,
    base,
    classes,
    drills,
    federation,
    lessons,
    lti,
    privacy,
    pronunciations,
    review,
    submissions,
    throttle,
)

__all__ = [
    "accent",
    "accounts",
    "admin",
    "assignments",
    "attempts",
    "base",
    "classes",
    "drills",
    "federation",
    "lessons",
    "lti",
    "privacy",
    "pronunciations",
    "review",
    "submissions",
    "throttle",
]
