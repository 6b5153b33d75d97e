"""The REST and WebSocket routes that Azure's speech clients call."""
