"""Annotations by which pydantic sends the engine's array-holding types in their own binary formats."""

from base64 import b64decode, b64encode
from typing import Annotated, TypeAlias

from pydantic import GetPydanticSchema
from pydantic_core import core_schema

from engine.api.accent import AccentFeatures, AccentModel
from engine.api.variants import WordSegment

_AS_BYTES = GetPydanticSchema(
    lambda kind, _: core_schema.no_info_plain_validator_function(
        lambda text: kind.from_bytes(b64decode(text)),
        serialization=core_schema.plain_serializer_function_ser_schema(
            lambda value: b64encode(value.to_bytes()).decode()
        ),
    )
)

SentAccentFeatures: TypeAlias = Annotated[AccentFeatures, _AS_BYTES]
SentAccentModel: TypeAlias = Annotated[AccentModel, _AS_BYTES]
SentWordSegment: TypeAlias = Annotated[WordSegment, _AS_BYTES]
