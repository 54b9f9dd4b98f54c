# SPDX-License-Identifier: MIT
"""The line that closes scripts/test."""

import json

from sandbox import Sandbox, write


class ClosingLine(Sandbox):
    def assert_closes(self, line: str, status: int,
                      results: list[tuple[str, str]], *options: str) -> str:
        log = write(self.dir / "log", "".join(
            json.dumps({"result": result, "stdout": stdout}) + "\n"
            for result, stdout in results))
        output = self.call(self.script("lib/count_tests.py"), *options, log,
                           status=status).stdout
        self.assertEqual(output.splitlines()[-1], line)
        return output

    def test_cases_and_plain_programs_add_up(self) -> None:
        self.assert_closes("3 passed, 0 failed, 1 skipped", 0, [
            ("OK", "1..3\nok 1 a\nok 2 b\nok 3 c # SKIP why\n"), ("OK", "")])

    def test_a_failed_case_counts_once(self) -> None:
        self.assert_closes("1 passed, 1 failed", 1,
                           [("FAIL", "ok 1 a\nnot ok 2 b\n")])

    def test_a_failed_case_is_shown_with_its_reason(self) -> None:
        failure = "not ok 2 b\n# 1 != 2\n"
        output = self.assert_closes("2 passed, 1 failed", 1, [
            ("FAIL", f"ok 1 a\n# fine\n{failure}ok 3 c\n")])
        self.assertEqual(output, failure + "2 passed, 1 failed\n")

    def test_a_time_out_after_good_cases_fails(self) -> None:
        self.assert_closes("1 passed, 1 failed", 1, [("TIMEOUT", "ok 1 a\n")])

    def test_the_linters_count(self) -> None:
        self.assert_closes("1 passed, 1 failed", 1, [("OK", "")],
                           "--lint", "FAIL")

    def test_no_tests_is_a_failure(self) -> None:
        self.assert_closes("0 passed, 0 failed", 1, [])
