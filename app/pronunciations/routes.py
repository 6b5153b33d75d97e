from fastapi import APIRouter

from app.pronunciations import models  # noqa: F401

router = APIRouter()
