"""A server whose data folder is a small file system, which something else fills to the last byte."""

import re
import secrets
import subprocess
from contextlib import closing, suppress

import pytest

from tests.support.factories import store_attempt
from tests.support.live import serve_site
from tests.support.web import PASSWORD, SENTENCE, Site, text_of


@pytest.fixture
def small_disk(tmp_path):
    folder = tmp_path / "disk"
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=80m", "tmpfs", folder]
    if subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("needs the right to mount a tmpfs")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def fill(folder):
    with suppress(OSError), (folder / "filler").open("ab", buffering=0) as file:
        while True:
            file.write(bytes(2**20))


def test_on_a_full_disk_the_server_starts_and_an_admin_signs_in_and_deletes_recordings(
    small_disk, assessor, reading
):
    with closing(Site(small_disk / "data", assessor)) as site, serve_site(site):
        site.member("ada", "admin")
        learner = site.member("lena")
        for _ in range(5):
            store_attempt(site, learner.id, SENTENCE, audio=bytes(4 * 2**20))
    fill(small_disk)

    site.start(assessor)
    with closing(site):
        admin = site.guest()

        def send(path, **fields):
            fill(small_disk)
            return admin.post(path, form_id=secrets.token_hex(8), **fields).raise_for_status()

        fill(small_disk)
        refusal = learner.attempt(reading, client_id="on-a-full-disk")
        assert refusal.status_code == 503
        assert "no room for recordings" in text_of(refusal)
        send("/sign-in", username="ada", password=PASSWORD)
        fill(small_disk)
        assert re.search(r"Recordings: 5\b", text_of(admin.get(f"/admin/users/{learner.id}/data")))
        assert "Recordings: 0" in text_of(send(f"/admin/users/{learner.id}/recordings/delete"))
        assert not list(site.settings.data_dir.glob("uploads/*/*"))
        assert learner.attempt(reading, client_id="on-a-full-disk").address
