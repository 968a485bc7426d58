"""The workspace follows the user's files, and loses no change on the way."""

import pytest

from kinetochore_abm import InputError, load_scenario
from kinetochore_abm.apps.explorer.workspace import Workspace, with_fresh_plugins
from support.runs import write_plugin

PULL = """
@attrs.frozen
class Mine:
    force: float = quantity("pN", default="1 pN")

    @hookimpl
    def kinetochore_force(self):
        return self.force
"""
KEY = "plugins.mine.force"


def after_writing(workspace, file, text):
    file.write_text(text, encoding="utf-8")
    workspace.follow_files()
    return workspace.settings["mine.toml"]


def test_a_first_plugin_is_watched_while_it_is_broken(tmp_path):
    file, plugin = write_plugin(tmp_path, PULL), tmp_path / "mine.py"
    with_plugin, code = (x.read_text(encoding="utf-8") for x in (file, plugin))
    file.write_text('extends = "minimal"', encoding="utf-8")
    plugin.write_text("def (", encoding="utf-8")
    workspace = Workspace(lambda: load_scenario(file))
    with pytest.raises(InputError, match=r"mine\.py, line 1"):
        after_writing(workspace, file, with_plugin).scenario()
    workspace.follow_files()
    assert after_writing(workspace, plugin, code).scenario().get(KEY) == 1


@pytest.mark.parametrize("table", ["", "enabled = false"])
def test_a_value_rests_while_its_parameter_is_gone(tmp_path, table):
    file, plugin = write_plugin(tmp_path, PULL, table=table), tmp_path / "mine.py"
    workspace, code = Workspace(lambda: load_scenario(file)), plugin.read_text(encoding="utf-8")
    setting = workspace.settings["mine.toml"].with_switch("mine", True)
    workspace.settings["mine.toml"] = setting.with_value(KEY, "3 pN")
    renamed = code.replace("force:", "pull:").replace("self.force", "self.pull")
    assert after_writing(workspace, plugin, renamed).scenario().get("plugins.mine.pull") == 1
    assert after_writing(workspace, plugin, code).scenario().get(KEY) == 3


def test_a_scenario_object_gets_the_edited_code(tmp_path):
    scenario, plugin = load_scenario(write_plugin(tmp_path, PULL)), tmp_path / "mine.py"
    workspace = Workspace(lambda: with_fresh_plugins(scenario))
    doubled = plugin.read_text(encoding="utf-8").replace("return self", "return 2 * self")
    assert after_writing(workspace, plugin, doubled).base.plugins["mine"].kinetochore_force() == 2
