FROM python:3.11-slim-bookworm

# The dependencies hold their own FFmpeg and eSpeak NG, so no system package is needed.
RUN --mount=type=bind,target=/source \
    pip install --no-cache-dir --constraint /source/constraints.txt /source
COPY --chmod=755 deploy/make-secrets /usr/local/bin/make-secrets

# A new volume takes its owner from the folder that it is mounted on.
RUN useradd --uid 10001 --create-home sayable \
    && install --directory --owner=sayable /data /models /secrets
USER sayable
WORKDIR /home/sayable
ENV SAYABLE_DATA_DIR=/data SAYABLE_MODEL_DIR=/models

EXPOSE 8000
CMD ["sayable", "serve", "--host", "0.0.0.0", "--port", "8000"]
