import gzip
import io
import zipfile

import pytest

from jitney import InputError
from jitney.files import limits
from jitney.files.config import load_settings
from jitney.files.formats.unpacking import read_bytes
from tests.files.samples import RIDERS, riders_of, save


def test_a_gzip_of_ten_gigabytes_is_refused_without_unpacking_it(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**25)
    member = gzip.compress(b"0" * 2**24, 9)
    with pytest.raises(InputError, match="unpacks to more than the limit of 32 MiB"):
        riders_of(tmp_path, member * 600)


@pytest.mark.parametrize("member", ["riders.csv", "[Content_Types].xml"])
def test_a_zip_or_workbook_that_packs_too_well_is_refused(tmp_path, monkeypatch, member):
    monkeypatch.setattr(limits, "PACKING_GRACE_BYTES", 2**20)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(member, b"0" * 2**22)
    with pytest.raises(InputError, match="200 times its size"):
        riders_of(tmp_path, packed.getvalue())


def test_a_huge_file_is_refused_by_its_size(tmp_path):
    with open(tmp_path / "huge", "wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 1,024 MiB"):
        read_bytes(tmp_path / "huge")


def test_too_many_rows_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    with pytest.raises(InputError, match="has 4 rows, and the limit is 3"):
        riders_of(tmp_path, RIDERS)


@pytest.mark.parametrize(
    ("line", "message"), [("," * 60_000, "columns"), ("a" * 2**22, "long")], ids=[0, 1]
)
def test_an_endless_line_is_refused(tmp_path, line, message):
    with pytest.raises(InputError, match=f"too large.*{message}"):
        riders_of(tmp_path, line)


def test_a_config_is_small(tmp_path):
    with pytest.raises(InputError, match="limit of 1 MiB"):
        load_settings(save(tmp_path, "#" * 2**21), {})
