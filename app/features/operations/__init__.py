"""What tells an operator how the server is doing: logs, metrics, readiness and the doctor."""
