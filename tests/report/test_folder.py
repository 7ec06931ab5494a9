import pytest

from clrp import InputWarning
from clrp.report.folder import replace_files, written_files


def files(folder):
    return {str(f.relative_to(folder)): f.read_text() for f in folder.glob("*/*")}


def test_only_what_we_wrote_is_removed(tmp_path):
    replace_files(tmp_path, {"tables/old.csv": b"1", "tables/edited.tex": b"2"}, {})
    mine = {"tables/mine.csv": "mine", "tables/mine.tex": "mine", "tables/edited.tex": "edited"}
    for name, text in mine.items():
        (tmp_path / name).write_text(text)
    assert replace_files(tmp_path, {"tables/new.csv": b"3"}, {}) == []
    assert files(tmp_path) == mine | {"tables/new.csv": "3"}
    assert list(written_files(tmp_path)) == ["tables/new.csv"]


def test_a_users_file_in_our_place_is_kept_under_another_name(tmp_path):
    for text in "first", "second":
        (tmp_path / "figures").mkdir(exist_ok=True)
        (tmp_path / "figures/a.tex").write_text(text)
        with pytest.warns(InputWarning, match="figures/a.tex was not as clrp wrote it"):
            replace_files(tmp_path, {"figures/a.tex": b"ours"}, {})
    assert files(tmp_path) == {
        "figures/a.tex": "ours",
        "figures/a.kept-1.tex": "first",
        "figures/a.kept-2.tex": "second",
    }
