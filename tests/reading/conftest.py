import pytest

from fraccore.reading import read_series


@pytest.fixture
def read(tmp_path):
    """Write text or bytes to a file and read it."""

    def read(content, time="date", columns="cases", **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_series(path, time, columns, **options)

    return read


@pytest.fixture
def read_times(read):
    """Read a file with these times, and give the date of t = 0 and the index."""

    def read_times(times, **options):
        frame = read("date;cases\n" + "".join(f"{time};1\n" for time in times), **options)
        origin = frame.attrs["origin"]
        return origin and f"{origin:%Y-%m-%d}", list(frame.index)

    return read_times
