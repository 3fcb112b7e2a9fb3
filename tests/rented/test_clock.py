import time
from types import SimpleNamespace

import pytest

from streams.kafka.clock import BrokerClock


def test_a_brokers_stamp_sets_the_clock_and_a_producers_does_not(monkeypatch, caplog):
    clock, true_time = BrokerClock(), time.time()
    monkeypatch.setattr(time, "time", lambda: true_time + 86_400)
    clock.see(SimpleNamespace(timestamp=0, timestamp_type=0))
    assert clock.now() == true_time + 86_400

    for _ in range(2):
        clock.see(SimpleNamespace(timestamp=int(true_time * 1000), timestamp_type=1))
    assert clock.now() == pytest.approx(true_time, abs=60)
    assert caplog.text.count("off Kafka's") == 1
