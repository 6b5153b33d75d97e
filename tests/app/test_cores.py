import pytest

from app.core.cores import default_workers, usable_cores


@pytest.mark.parametrize(
    ("group", "files", "cores", "workers"),
    [
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, 8, 8),
        ("0::/", {"cpu.max": "250000 100000"}, 3, 3),
        ("0::/", {"cpu.max": "1600000 100000", "memory.max": 3 * 2**30}, 8, 5),
        ("0::/a/b", {"a/cpu.max": "50000 100000", "a/b/cpu.max": "400000 100000"}, 1, 2),
        ("3:cpu,cpuacct:/docker/1", {"cpu,cpuacct/cpu.cfs_quota_us": "200000"}, 2, 2),
        ("3:cpu,cpuacct:/", {"cpu,cpuacct/cpu.cfs_quota_us": "-1"}, 8, 8),
        ("4:memory:/", {"memory/memory.limit_in_bytes": 2**31}, 8, 3),
    ],
)
def test_scoring_processes_fit_the_affinity_and_any_cgroups_limits(
    tmp_path, monkeypatch, group, files, cores, workers
):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: set(range(8)), raising=False)
    monkeypatch.setattr("os.sysconf", {"SC_PHYS_PAGES": 2**24, "SC_PAGE_SIZE": 4096}.get)
    files = {"../../../proc/self/cgroup": group, "cpu,cpuacct/cpu.cfs_period_us": "100000", **files}
    for name, content in files.items():
        path = (tmp_path / "sys/fs/cgroup" / name).resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{content}\n")
    assert (usable_cores(tmp_path), default_workers(tmp_path)) == (cores, workers)
