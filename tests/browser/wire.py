"""A tab without a browser: it speaks Streamlit's protocol, and so is cheap enough for a whole class."""

# Scripts outside the tests use this too, which brings it before the type checker.
# mypy: allow-untyped-defs

import re
import time

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect

PATIENCE_SECONDS = 180
_DONE = (ForwardMsg.FINISHED_SUCCESSFULLY, ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY)


class WireTab:
    def __init__(self, server, page, query, headers=None):
        self._page, self._query, self._page_hash = page, query, ""
        #: Each element by its place on the page, with the fragment that drew it.
        self._drawn = {}
        #: The fragment that the page wants redrawn from time to time, and how often.
        self.polled, self.poll_seconds = "", 0.0
        self._socket = connect(
            f"ws://localhost:{server.port}/_stcore/stream",
            subprotocols=["streamlit"],
            additional_headers=headers,
            compression=None,
            max_size=None,
            open_timeout=PATIENCE_SECONDS,
            proxy=None,
        )

    def __enter__(self):
        self._socket.__enter__()
        self.redraw()
        return self

    def __exit__(self, *_):
        self._socket.close()

    def of_kind(self, kind):
        return [getattr(element, kind) for element, _ in self._drawn.values() if element.HasField(kind)]

    @property
    def status(self):
        return next((html.body for html in self.of_kind("html") if 'class="ovdp-status"' in html.body), "")

    @property
    def state(self):
        found = re.search(r'data-state="(\w+)"', self.status)
        return found[1] if found else ""

    def _click(self, label):
        pressed = [button for button in self.of_kind("button") if button.label == label]
        assert len(pressed) == bool(label)
        return [WidgetState(id=button.id, trigger_value=True) for button in pressed]

    def redraw(self, press=None):
        self._rerun(self._click(press))

    def poll(self, pressed=None):
        """What a browser does every `poll_seconds`. It adds a click that it has yet to send."""
        self._rerun(self._click(pressed), self.polled, automatic=bool(self.polled))

    def choose(self, label, option):
        """In a segmented control."""
        ((group, fragment),) = (
            (element.button_group, fragment)
            for element, fragment in self._drawn.values()
            if element.button_group.label == label
        )
        self._rerun([WidgetState(id=group.id, string_array_value={"data": [option]})], fragment)

    def _rerun(self, widgets, fragment="", *, automatic=False):
        request = BackMsg()
        rerun = request.rerun_script
        rerun.page_name, rerun.page_script_hash, rerun.query_string = self._page, self._page_hash, self._query
        rerun.fragment_id, rerun.is_auto_rerun = fragment, automatic
        rerun.widget_states.widgets.extend(widgets)
        self._socket.send(request.SerializeToString())
        while not self._take(ForwardMsg.FromString(self._socket.recv(PATIENCE_SECONDS))):
            pass
        assert not self.of_kind("exception")

    def _take(self, message):
        """Whether it was the last of a redraw."""
        kind = message.WhichOneof("type")
        if kind == "navigation":  # the whole page is being drawn
            self._drawn, self.polled, self.poll_seconds = {}, "", 0.0
            self._page_hash = message.navigation.page_script_hash
        elif kind == "page_info_changed":
            self._query = message.page_info_changed.query_string
        elif kind == "auto_rerun":
            self.polled, self.poll_seconds = message.auto_rerun.fragment_id, message.auto_rerun.interval
        elif kind == "delta" and message.delta.HasField("new_element"):
            self._drawn[tuple(message.metadata.delta_path)] = (
                message.delta.new_element,
                message.delta.fragment_id,
            )
        return kind == "script_finished" and message.script_finished in _DONE

    def wait_for(self, words):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while words not in self.status:
            assert time.monotonic() < deadline, self.status
            time.sleep(0.02)
            self.poll()

    def race(self, button="Run"):
        self.redraw(press=button)
        self.wait_for('data-state="finished"')
