// SPDX-License-Identifier: GPL-2.0
/*
 * Traces as people save them: one decimal block number a line, plain or
 * gzipped, in UTF-8 or UTF-16 with any kind of line end. Blank lines,
 * # comments and one header line are passed over. Anything else is an error.
 */
#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "trace.h"

#define MAX_LINE	4096

enum encoding { BYTES, UTF16_LE, UTF16_BE };

struct reader {
	const char *path;
	gzFile file;
	enum encoding encoding;
	size_t line;
	bool after_cr;
};

static int next_byte(struct reader *in)
{
	int c = gzgetc(in->file), error;

	if (c < 0) {
		const char *message = gzerror(in->file, &error);

		if (error != Z_OK)
			errx(2, "%s", message);
	}
	return c;
}

static void read_byte_order_mark(struct reader *in)
{
	unsigned char mark[3] = {};
	int len = gzread(in->file, mark, 3), used = 0;

	if (!memcmp(mark, "\xef\xbb\xbf", 3)) {
		used = 3;
	} else if (!memcmp(mark, "\xff\xfe", 2) || !memcmp(mark, "\xfe\xff", 2)) {
		in->encoding = mark[0] == 0xff ? UTF16_LE : UTF16_BE;
		used = 2;
	}
	while (len > used)
		gzungetc(mark[--len], in->file);
}

/* Characters beyond ASCII only ever belong to a header, and become '?'. */
static int next_char(struct reader *in)
{
	int c = next_byte(in);

	if (c >= 0 && in->encoding != BYTES) {
		int second = next_byte(in);

		if (second < 0)
			errx(2, "%s: ends in the middle of a UTF-16 character", in->path);
		c = in->encoding == UTF16_LE ? second << 8 | c : c << 8 | second;
	}
	return c > 127 ? '?' : c;
}

static bool next_line(struct reader *in, char *line)
{
	int c = next_char(in), len = 0;

	if (c == '\n' && in->after_cr)
		c = next_char(in);
	if (c < 0)
		return false;

	in->line++;
	for (; c >= 0 && c != '\n' && c != '\r'; c = next_char(in)) {
		if (!c)
			errx(2, "%s, line %zu: has a NUL byte; save the trace as UTF-8 text",
			     in->path, in->line);
		if (len == MAX_LINE - 1)
			errx(2, "%s, line %zu: too long for one block number", in->path, in->line);
		line[len++] = isprint(c) || isspace(c) ? c : '?';
	}
	in->after_cr = c == '\r';
	line[len] = '\0';
	return true;
}

/* Strip blanks, a spreadsheet's quotes and its empty columns on the right */
static char *trim(char *text)
{
	size_t len;

	text += strspn(text, " \t\"");
	len = strlen(text);
	while (len && strchr(" \t\",;", text[len - 1]))
		text[--len] = '\0';
	return text;
}

/* A header has words in it. "-1", "0x10" and "12 R" are bad data instead. */
static bool is_header(const char *text)
{
	text += strspn(text, "?");
	return !*text || isalpha(*text);
}

static size_t read_numbers(struct reader *in, uint64_t *numbers)
{
	bool first = true;
	char line[MAX_LINE];
	size_t count = 0;

	while (next_line(in, line)) {
		char *text = trim(line), *end;
		uint64_t number;

		if (!*text || *text == '#')
			continue;

		errno = 0;
		number = strtoull(text, &end, 10);
		if (isdigit(*text) && !*end && !errno) {
			if (count == MAX_ACCESSES)
				errx(2, "%s, line %zu: over the limit of %d accesses",
				     in->path, in->line, MAX_ACCESSES);
			numbers[count++] = number;
		} else if (first && is_header(text)) {
			warnx("%s, line %zu: taking '%.40s' for a header",
			      in->path, in->line, text);
		} else {
			errx(2, "%s, line %zu: '%.40s' is not one decimal block number below 2^64",
			     in->path, in->line, text);
		}
		first = false;
	}
	if (!count)
		errx(2, "%s: has no block numbers", in->path);
	return count;
}

static int compare(const void *a, const void *b)
{
	uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;

	return (x > y) - (x < y);
}

/* Close the gaps between the block numbers, keeping their order */
static void renumber(struct trace *trace, const uint64_t *numbers, size_t count)
{
	uint64_t *sorted = memcpy(zalloc(count, sizeof(*sorted)), numbers, count * sizeof(*sorted));
	size_t distinct = 0;

	qsort(sorted, count, sizeof(*sorted), compare);
	for (size_t i = 0; i < count; i++)
		if (!distinct || sorted[i] != sorted[distinct - 1])
			sorted[distinct++] = sorted[i];

	trace->access = zalloc(count, sizeof(uint32_t));
	trace->nr_accesses = count;
	trace->nr_blocks = distinct;
	for (size_t i = 0; i < count; i++) {
		uint64_t *found = bsearch(&numbers[i], sorted, distinct, sizeof(*sorted), compare);

		trace->access[i] = found - sorted;
	}
	free(sorted);
}

void trace_import(struct trace *trace, const char *path)
{
	struct reader in = { .path = path, .file = gzopen(path, "r") };
	uint64_t *numbers = zalloc(MAX_ACCESSES, sizeof(*numbers));

	if (!in.file)
		err(2, "%s", path);
	read_byte_order_mark(&in);
	renumber(trace, numbers, read_numbers(&in, numbers));
	gzclose(in.file);
	free(numbers);
}
