"""Who is called in and who has the core, on a clock that the test turns."""

from types import SimpleNamespace

import pytest

from fdexport_auto import sharing
from fdexport_auto.crew import Member, Phase


class Running(list):
    add, stand_down, is_running = list.append, list.remove, list.__contains__

    def is_waiting(self, member):
        return member not in self


@pytest.fixture
def team(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(sharing, "time", SimpleNamespace(monotonic=lambda: clock.now))
    worker = Member("worker", list)
    relief = Member("relief", list, 1.0, Phase.UNSOLVED | Phase.STALLED, worker)
    guest = Member("guest", list, leads=Phase.NONE, trial=1.0, trial_share=0.1)
    running = Running([worker, guest])
    shares = sharing.Sharing([worker, relief, guest], running)

    def at(seconds, finder=None):
        clock.now = seconds
        if finder:
            shares.note_solution(finder)
        shares.update()
        return relief in running

    return SimpleNamespace(worker=worker, relief=relief, guest=guest, at=at)


def test_the_relief_waits_for_its_delay_and_then_leads(team):
    assert not team.at(0.9)
    assert team.worker.share == 1
    assert team.at(1.0)
    assert team.worker.share < team.relief.share / 5


def test_a_solution_from_elsewhere_stops_the_relief_until_the_search_stalls(team):
    assert team.at(1.0)
    assert not team.at(1.2, team.worker)
    assert team.worker.share == 1
    assert not team.at(1.6)
    assert team.at(1.8)


def test_the_relief_goes_on_after_its_own_solution_beside_the_worker(team):
    team.at(1.0)
    assert team.at(1.2, team.relief)
    assert team.worker.share == team.relief.share


def test_a_false_alarm_makes_the_next_wait_longer(team):
    team.at(0.1, team.worker)
    assert team.at(0.7)
    team.at(0.8, team.worker)
    assert not team.at(1.7)
    assert team.at(1.9)


def test_a_stalled_worker_gets_its_share_back_in_time(team):
    team.at(0.1, team.worker)
    team.at(0.7)
    assert team.worker.share < 0.2
    team.at(60)
    assert team.worker.share == team.relief.share


def test_a_long_shot_that_finds_a_solution_gets_a_full_share_for_a_while(team):
    team.at(0.1, team.worker)
    assert team.guest.share < 0.2
    team.at(0.2, team.guest)
    assert team.guest.share > 1
    team.guest.seconds = team.guest.trial
    team.at(0.3)
    assert team.guest.share < 0.1
