import pytest
from typer.main import get_command

from gkt_desktop.cli.app import build_app
from gkt_desktop.model.errors import InputError


def commands_in(group):
    for command in group.commands.values():
        yield from commands_in(command) if hasattr(command, "commands") else [command]


def test_a_second_protocol_is_refused(gkt):
    finished = gkt("analyse", "a.edf", "--protocol", "a.toml", "--protocol=b.toml")
    assert finished.code == 2 and '--protocol can be given only once, and was given as "a.toml" and "b' in finished.err


def test_so_is_every_flag_of_one_value_in_every_command():
    checked = 0
    for command in commands_in(get_command(build_app())):
        for option in command.params:
            if option.param_type_name == "option" and not (option.multiple or option.is_flag):
                flag, checked = option.opts[0], checked + 1
                with pytest.raises(InputError, match=f"{flag} can be given only once"):
                    command.make_context("gkt", [flag, *["1"] * option.nargs, flag, *["2"] * option.nargs])
    assert checked > 100


def test_opposite_switches_are_refused(gkt):
    assert "contradict" in gkt("evaluate", "a.csv", "--trained", "--untrained").err


def test_the_same_value_twice_and_flags_that_repeat_are_taken(gkt):
    flags = ("--probe", "1", "--probe", "1", "--irrelevant", "2", "--irrelevant", "3", "--json", "--json")
    assert "a.edf does not exist" in gkt("analyse", "a.edf", *flags).err
