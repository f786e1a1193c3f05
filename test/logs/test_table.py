"""A CSV file gives the same motion however it was saved, or an error with line and column."""

import numpy as np
import pytest

from flexjoint_adaptive.logs.table import read_table

JOINTS = ["shoulder", "elbow_joint"]
CLEAN = "time,shoulder,elbow_joint\n0,0,0.1\n0.5,-0.25,0.125\n1.5,1,0\n"
ROWS = CLEAN.partition("\n")[2]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read(tmp_path, content, joints=JOINTS):
    path = tmp_path / "motion.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path, joints)


SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": ("Prüfstand, März\n" + CLEAN).encode("cp1252"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "separator line": "sep=;\n" + EUROPEAN,
    "quoted decimal commas": '"time","shoulder","elbow_joint"\n0,0,"0,1"\n"0,5","-0,25","0,125"\n'
    '"1,5",1,0',
    "titles": "Wave 3,,\n2026,12\n\n" + CLEAN,
    "title with a semicolon": "Wave; slow\n" + CLEAN,
    "empty rows and columns": "\n,,,\n" + "".join(f",{row},\n,,,\n" for row in CLEAN.split()),
    "letter case and spaces": " TIME , Shoulder ,Elbow Joint\n" + ROWS.replace(",", " ,\u00a0"),
    "other order": "elbow_joint,t,shoulder\n0.1,0,0\n0.125,0.5,\u22120.25\n0,1.5,1\n",
    "units": "Time (ms),shoulder [rad],elbow_joint_rad\n0,0,0.1\n500,-0.25,0.125\n1500,1,0\n",
    "a row of units": "time,shoulder,elbow_joint\n[s],rad,rad\n" + ROWS,
    "remarks": CLEAN.replace("joint", "joint,Remarks").replace("0.125", "0.125,slowly\n# pause"),
    "no header": ROWS,
    "MATLAB ascii": "".join(
        "".join(f"{float(cell):16.7e}" for cell in row.split(",")) + "\n" for row in ROWS.split()
    ),
    "numpy header": "# " + CLEAN.replace(",", " "),
    "a clock that starts late": "time,shoulder,elbow_joint\n10,0,0.1\n10.5,-.25,.125\n11.5,1,0\n",
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_motion_however_it_is_saved(tmp_path, name):
    table = read(tmp_path, SAME[name])
    assert table.names == JOINTS
    assert table.times == pytest.approx([0, 0.5, 1.5])
    assert table.angles == pytest.approx(np.array([[0, 0.1], [-0.25, 0.125], [1, 0]]))


@pytest.mark.parametrize("heading", ["Angle (°)", "angle_deg", "shoulder in degrees", "q/deg"])
def test_degrees_and_a_plain_heading_for_the_only_joint(tmp_path, heading):
    table = read(tmp_path, f"t;{heading}\n0;0\n1;90\n".encode("cp1252"), ["shoulder"])
    assert table.angles[:, 0] == pytest.approx([0, np.pi / 2])


def test_other_columns_are_ignored_and_named(tmp_path):
    content = "frame,time,shoulder,shoulder (Nm),gripper\n-,s,rad,-,rad\n0,0,0,3,1\n1,1,0.5,4,1\n"
    table = read(tmp_path, content)
    assert (table.names, table.angles.tolist()) == (["shoulder"], [[0.0], [0.5]])
    assert "ignoring 'frame', 'shoulder (Nm)', 'gripper'" in table.warnings[0]
    assert not read(tmp_path, CLEAN).warnings


def test_a_joint_may_be_left_out(tmp_path):
    assert read(tmp_path, "time,elbow_joint\n0,0\n1,1\n").names == ["elbow_joint"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "line 1, column 1: .*two or more rows"),
        (
            CLEAN.replace("shoulder", "sholder"),
            "line 1, column 2: 'sholder'.*shoulder, elbow_joint",
        ),
        (CLEAN.replace("elbow_joint", "SHOULDER"), "line 1, column 3: shoulder has two columns"),
        (CLEAN.replace("shoulder", "angle"), "line 1, column 2: 'angle' could be several"),
        (CLEAN.replace("shoulder", "shoulder (mm)"), "line 1, column 2: .* is in 'mm'"),
        ("shoulder,elbow_joint\n0,0\n1,1\n", "line 1, column 1: no column is headed 'time'"),
        ("time,knee\n0,0\n1,1\n", "line 1, column 2: 'knee' is neither"),
        ("0,0\n1,1\n", "line 1, column 3: without a header"),
        (CLEAN.replace("-0.25", "NaN"), "line 3, column 2: 'NaN' is not a plain number"),
        (CLEAN.replace("-0.25", ""), "line 3, column 2: the cell is empty"),
        (CLEAN.replace("0,0,0.1", "O,0,0.1"), "line 2, column 1: 'O'"),
        (CLEAN.replace("-0.25", "-0,25"), "line 3, column 4: .* has no heading"),
        (CLEAN.replace("0.5", "#DIV/0!"), "line 3, column 1: '#DIV/0!'"),
        (CLEAN[:-3], "line 4, column 3: the cell is empty"),
        (CLEAN.replace("1.5", "0.5"), "line 4, column 1: the time 0.5 does not come after 0.5"),
        (EUROPEAN.replace("1,5", "1.500"), "line 4, column 1: '1.500' is ambiguous"),
        (b"PK\x03\x04\x14", "not a text file; save the table as CSV"),
    ],
)
def test_what_is_unclear_is_refused_with_its_place(tmp_path, content, words):
    with pytest.raises(ValueError, match=f"motion.csv: .*{words}"):
        read(tmp_path, content)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ValueError, match="absent.csv: No such file"):
        read_table(tmp_path / "absent.csv", JOINTS)
