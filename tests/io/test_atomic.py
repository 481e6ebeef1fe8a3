import threading
from concurrent.futures import ThreadPoolExecutor

from smallvoice.io.atomic import atomic_path


def test_two_threads_that_write_one_file_leave_either_whole(tmp_path):
    both_wrote = threading.Barrier(2, timeout=20)

    def write(text):
        with atomic_path(tmp_path / "file") as partial:
            partial.write_text(text)
            both_wrote.wait()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(write, ["one", "other"]))
    assert [path.read_text() for path in tmp_path.iterdir()] in (["one"], ["other"])
