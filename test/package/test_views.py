"""Whatever a view names must really be published."""

import ast
import json
import math
import re
from functools import partial
from importlib import import_module
from xml.etree import ElementTree

import pinocchio
import pytest
import yaml
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray, MultiArrayDimension
from visualization_msgs.msg import MarkerArray

from flexjoint_adaptive.resources import config_path
from flexjoint_adaptive.views import RIG_JOINT, View, recorded_topics, view_path


@pytest.fixture(scope="module")
def view(module_probe):
    pytest.importorskip("control_msgs")
    config = config_path("qbmove")
    for node in ("simulator", "adaptive_controller", "visualizer", "trajectory_player"):
        module_probe.start(node, [config])
    return View(config, module_probe.namespace)


def first_message(probe, topic):
    (publisher, *_) = probe.wait_for(lambda: probe.get_publishers_info_by_topic(topic), topic)
    package, _, name = publisher.topic_type.split("/")
    messages = probe.record(getattr(import_module(f"{package}.msg"), name), topic)
    return probe.wait_for(lambda: messages, f"a message on {topic}")[0]


def plotted_value(probe, field):
    topic, path = re.fullmatch(r"(.*/adaptive_controller/\w+)/(.*)", field).groups()
    value = first_message(probe, topic)
    for part in re.findall(r"\w+", path):
        value = value[int(part)] if part.isdigit() else getattr(value, part)
    return value


def curves(layout):
    return [curve.get("name") for curve in ElementTree.fromstring(layout).iter("curve")]


def rqt_fields(perspective):
    plots = json.loads(perspective)["groups"]["pluginmanager"]["groups"].values()
    topics = [plot["groups"]["plugin"]["keys"]["topics"]["repr"] for plot in plots]
    return [field for fields in map(ast.literal_eval, topics) for field in fields]


def test_rqt_plots_fields_are_published(module_probe, view):
    fields = rqt_fields(view.perspective())
    assert len(fields) == 7
    assert all(math.isfinite(plotted_value(module_probe, field)) for field in fields)


def test_plotjugglers_curves_are_published_and_selected(module_probe, view):
    layout = view.layout()
    selected = ElementTree.fromstring(layout).find(".//selected_topics").get("value").split(";")
    assert all(curve.startswith(tuple(selected)) for curve in curves(layout))
    assert all(math.isfinite(plotted_value(module_probe, curve)) for curve in curves(layout))


def test_the_files_also_work_as_they_are():
    view = View(config_path("paper"))
    assert curves(view_path("plotjuggler.xml").read_text()) == curves(view.layout()) != []
    shipped = view_path("rqt_plot.perspective").read_text()
    assert rqt_fields(shipped) == rqt_fields(view.perspective())


def test_recorded_topics_are_published(module_probe, view):
    topics = recorded_topics(module_probe.namespace)
    assert all(first_message(module_probe, topic) for topic in topics)
    of_controller = module_probe.get_publisher_names_and_types_by_node(
        "adaptive_controller", module_probe.namespace
    )
    left_out = {name.rpartition("/")[2] for name, _ in of_controller if name not in topics}
    assert left_out <= {"rosout", "parameter_events", "transition_event", "feedback", "status"}


def test_rviz_finds_its_frames_and_markers(module_probe, view):
    manager = yaml.safe_load(view_path("rig.rviz").read_text())["Visualization Manager"]
    links = {link.get("name") for link in ElementTree.fromstring(view.rig()).iter("link")}
    assert manager["Global Options"]["Fixed Frame"] in links
    assert RIG_JOINT in first_message(module_probe, f"{view.namespace}/joint_states").name
    (topic,) = [display["Topic"]["Value"] for display in manager["Displays"] if "Topic" in display]
    arrays = module_probe.record(MarkerArray, topic)
    module_probe.wait_for(lambda: arrays and len(arrays[-1].markers) == 3)
    assert {marker.header.frame_id for marker in arrays[-1].markers} <= links


def test_markers_stand_at_the_reference_and_the_equilibrium(probe):
    probe.start(
        "visualizer", parameters={"joints": ["a", "b"], "joint": "b", "motors.b": ["m", "n"]}
    )
    arrays = probe.record(MarkerArray, "visualizer/markers")
    inputs = {
        "joint_states": JointState(name=["m", "b", "n"], position=[1.7, 1.0, 0.7]),
        "adaptive_controller/tracking_error": labelled(a=9.0, b=-0.1),
        "adaptive_controller/stiffness": labelled(a=9.0, b=1.5),
    }
    for topic, message in inputs.items():
        probe.create_timer(0.01, partial(probe.connect(type(message), topic).publish, message))
    probe.wait_for(lambda: arrays and len(arrays[-1].markers) == 3)
    markers = {marker.ns: marker for marker in arrays[-1].markers}
    turns = {ns: 2 * math.asin(marker.pose.orientation.z) for ns, marker in markers.items()}
    assert turns == pytest.approx({"reference": -0.1, "equilibrium": 0.2, "stiffness": 0.0})
    assert markers["stiffness"].text == "1.5 Nm/rad"


def labelled(**values):
    message = Float64MultiArray(data=list(values.values()))
    message.layout.dim = [MultiArrayDimension(label=name) for name in values]
    return message


def test_the_rig_has_the_papers_inertia():
    model = pinocchio.buildModelFromXML(View(config_path("paper")).rig())
    inertia = pinocchio.crba(model, model.createData(), pinocchio.neutral(model))
    assert inertia.item() == pytest.approx(0.0129)


def test_views_follow_the_chosen_joint(tmp_path):
    config = tmp_path / "two.yaml"
    springs = {"a": {"initial": [1.0]}, "b": {"initial": [3.0, 2.0, 1.0]}}
    config.write_text(
        yaml.dump({"/**": {"ros__parameters": {"joints": ["a", "b"], "springs": springs}}})
    )
    view = View(config, "left/arm", "b")
    start = "/left/arm/adaptive_controller"
    estimates = [f"{start}/parameter_estimates/data[{index}]" for index in (1, 2, 3)]
    learned = [f"{start}/{topic}/data[1]" for topic in ("load", "external_torque", "dead_time")]
    fields = [f"{start}/sliding_error/data[1]", *estimates, *learned]
    assert rqt_fields(view.perspective())[1:] == fields
    assert set(fields) <= set(curves(view.layout()))
    assert '<joint name="b"' in view.rig()
    with pytest.raises(ValueError, match="'c' is not one of a, b"):
        View(config, joint="c")
