#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# pass-rates.sh MAINLINE SERIES
#
# Compare how often two kernels pass the same tests. Each file has a line "LRU SUITE" for
# every run of a suite, and a line "LRU SUITE TEST" for every pass. Both kernels have had
# the same runs. Print each test that mainline ever passed, after one of these words:
#
#   PASS    The series always passed it.
#   FAIL    The series failed it and mainline never did, the series never passed it, or
#           mainline leads by more than chance explains (Fisher's exact test, 5%).
#   VARIES  Both kernels pass and fail it, and the runs do not show the series to be worse.
set -euo pipefail

awk '
function log_choose(n, k,  i, sum) {
	for (i = 1; i <= k; i++)
		sum += log((n - k + i) / i)
	return sum
}

# The chance that mainline gets this many of the passes or more, if the kernels are alike
function chance(runs, mainline, series,  all, sum) {
	all = log_choose(2 * runs, mainline + series)
	while (mainline <= runs && series >= 0)
		sum += exp(log_choose(runs, mainline++) + log_choose(runs, series--) - all)
	return sum
}

side == "series" { on_series[$0]++; next }
NF == 2 { runs_of[$0]++; next }
{ on_mainline[$0]++; suite[$0] = $1 " " $2 }

END {
	for (test in on_mainline) {
		runs = runs_of[suite[test]]
		mainline = on_mainline[test]
		series = on_series[test] + 0
		if (series == runs)
			verdict = "PASS"
		else if (mainline == runs || !series || chance(runs, mainline, series) < 0.05)
			verdict = "FAIL"
		else
			verdict = "VARIES"
		printf "%s %s: %d of %d runs passed, on mainline %d\n",
		       verdict, test, series, runs, mainline
	}
}' side=mainline "$1" side=series "$2" | sort
