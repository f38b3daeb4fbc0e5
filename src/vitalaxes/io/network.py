"""When to try a server again. One that is slow or busy gets time; finding that there is no network takes seconds."""

from concurrent.futures import Future
from threading import Thread

import requests
from tenacity import RetryCallState, Retrying, retry_if_exception
from urllib3.exceptions import ConnectTimeoutError

from vitalaxes.progress import log

ATTEMPTS, ATTEMPTS_TO_CONNECT = 8, 3
FIRST_PAUSE, LONGEST_PAUSE = 0.25, 120.0  # seconds; each pause is twice the last
CONNECT_SECONDS = 3.0
ANSWER_SECONDS = 1.0  # a probe needs no answer, only the connection
BUSY = {408, 425, 429, 500, 502, 503, 504}


class Garbled(Exception):
    """What arrived is not the file."""


def _never_connected(error: BaseException | None) -> bool:
    """urllib3 counts a refusal and an unknown name among its time-outs."""
    reason = getattr(error.args[0], "reason", None) if error and error.args else None
    proxy = isinstance(error, requests.exceptions.ProxyError)
    return proxy or isinstance(error, requests.ConnectTimeout) or isinstance(reason, ConnectTimeoutError)


def _may_pass(error: BaseException) -> bool:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return error.response.status_code in BUSY
    passing = requests.ConnectionError, requests.Timeout, requests.exceptions.ChunkedEncodingError, Garbled
    return isinstance(error, passing)


def cause_of(error: BaseException) -> str:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code} {error.response.reason}"
    if _never_connected(error):
        return "no connection"
    return "no answer in time" if isinstance(error, requests.Timeout) else str(error)


def _error(state: RetryCallState) -> BaseException:
    assert state.outcome is not None
    return state.outcome.exception() or RuntimeError()


def _pause(state: RetryCallState) -> float:
    asked = getattr(getattr(_error(state), "response", None), "headers", {}).get("Retry-After", "")
    doubled = FIRST_PAUSE * 2 ** (state.attempt_number - 1)
    return min(max(doubled, float(asked) if asked.isdecimal() else 0), LONGEST_PAUSE)


def patiently(url: str) -> Retrying:
    """The attempts at a download."""

    def give_up(state: RetryCallState) -> bool:
        return state.attempt_number >= (2 if isinstance(_error(state), Garbled) else ATTEMPTS)

    def say(state: RetryCallState) -> None:
        log.info("%s: %s; trying again in %g s", url, cause_of(_error(state)), state.upcoming_sleep)

    return Retrying(retry=retry_if_exception(_may_pass), wait=_pause, stop=give_up, before_sleep=say, reraise=True)


def _ask(url: str) -> None:
    """In a thread, because a name look-up ignores time-outs."""
    answer: Future[None] = Future()

    def ask() -> None:
        try:
            requests.get(url, timeout=(CONNECT_SECONDS, ANSWER_SECONDS), stream=True, allow_redirects=False).close()
            answer.set_result(None)
        except Exception as error:
            answer.set_exception(error)

    Thread(target=ask, daemon=True).start()
    try:
        answer.result(timeout=2 * CONNECT_SECONDS + ANSWER_SECONDS)
    except TimeoutError:
        raise requests.ConnectTimeout from None


def can_connect(url: str) -> bool:
    """Whether the server is there at all, however it answers. Only a run with no network may turn to stand-ins."""

    def give_up(state: RetryCallState) -> bool:
        spent = (state.seconds_since_start or 0) + state.upcoming_sleep
        return state.attempt_number >= ATTEMPTS_TO_CONNECT or spent > 2 * CONNECT_SECONDS

    try:
        Retrying(retry=retry_if_exception(_never_connected), wait=_pause, stop=give_up, reraise=True)(_ask, url)
    except requests.RequestException as error:
        return not _never_connected(error)
    return True
