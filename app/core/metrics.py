"""This process's Prometheus metrics. No label holds user input."""

from prometheus_client import Counter, Gauge, Histogram

_LATENCY_BUCKETS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100)

REQUESTS = Counter("sayable_requests", "Requests answered.", ["method", "route", "status"])
REQUEST_SECONDS = Histogram("sayable_request_seconds", "Time to answer.", ["route"], buckets=_LATENCY_BUCKETS)
JOBS_UNDER_WAY = Gauge("sayable_jobs_under_way", "Engine jobs that this process runs or waits for.")
JOB_SECONDS = Histogram(
    "sayable_job_seconds", "An engine job, without its wait.", ["job"], buckets=_LATENCY_BUCKETS
)
WAIT_SECONDS = Histogram(
    "sayable_job_wait_seconds", "An engine job's wait for a scorer.", ["priority"], buckets=_LATENCY_BUCKETS
)
STAGE_SECONDS = Counter("sayable_stage_seconds", "Time in each stage of the engine.", ["stage"])
ATTEMPTS = Counter("sayable_attempts", "Attempts stored.", ["status"])
INBOX = Gauge("sayable_inbox_recordings", "Recordings of the whole school that wait for a score.")
SCORER_FAULTS = Counter(
    "sayable_scorer_faults", "Jobs in which a scoring process crashed or hung.", ["fault"]
)
DECODER_FAULTS = Counter("sayable_decoder_faults", "Files that made the decoder crash or hang.", ["fault"])
