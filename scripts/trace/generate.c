// SPDX-License-Identifier: GPL-2.0
/*
 * Synthetic traces. Each pattern is a phase, over blocks of its own:
 *
 *   loop:BLOCKS:PASSES		read the blocks in order, again and again
 *   zipf:BLOCKS:ACCESSES:ALPHA	at random; an ALPHA of 0 is uniform
 *   hot:BLOCKS			no phase: from here on, a uniformly random one
 *				of these blocks precedes every access
 */
#include <err.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "trace.h"

struct generator {
	struct trace *trace;
	unsigned short random[3];
	size_t first_hot, nr_hot;
};

static size_t random_below(struct generator *gen, size_t n)
{
	return erand48(gen->random) * n;
}

static void emit(struct generator *gen, size_t block)
{
	struct trace *trace = gen->trace;

	if (trace->nr_accesses + 2 > MAX_ACCESSES)
		errx(2, "the patterns make more than %d accesses", MAX_ACCESSES);
	if (gen->nr_hot)
		trace->access[trace->nr_accesses++] = gen->first_hot +
						      random_below(gen, gen->nr_hot);
	trace->access[trace->nr_accesses++] = block;
}

static void zipf(struct generator *gen, size_t first, size_t blocks, size_t accesses, double alpha)
{
	double *cumulative = zalloc(blocks, sizeof(*cumulative));
	size_t *place = zalloc(blocks, sizeof(*place));
	double sum = 0;

	/* Scatter the ranks, or readahead would find the popular blocks side by side. */
	for (size_t rank = 0; rank < blocks; rank++) {
		size_t other = random_below(gen, rank + 1);

		place[rank] = place[other];
		place[other] = rank;
		sum += pow(rank + 1, -alpha);
		cumulative[rank] = sum;
	}

	while (accesses--) {
		double point = erand48(gen->random) * sum;
		size_t low = 0, high = blocks - 1;

		while (low < high) {
			size_t middle = (low + high) / 2;

			if (cumulative[middle] <= point)
				low = middle + 1;
			else
				high = middle;
		}
		emit(gen, first + place[low]);
	}
	free(cumulative);
	free(place);
}

void trace_generate(struct trace *trace, uint64_t seed, char **patterns)
{
	struct generator gen = { .trace = trace, .random = { 0x330e, seed, seed >> 16 } };

	trace->access = zalloc(MAX_ACCESSES, sizeof(uint32_t));

	for (; *patterns; patterns++) {
		size_t first = trace->nr_blocks, blocks, count;
		double alpha;

		if (sscanf(*patterns, "loop:%zu:%zu", &blocks, &count) == 2) {
			for (size_t i = 0; i < blocks * count; i++)
				emit(&gen, first + i % blocks);
		} else if (sscanf(*patterns, "zipf:%zu:%zu:%lf", &blocks, &count, &alpha) == 3 &&
			   blocks) {
			zipf(&gen, first, blocks, count, alpha);
		} else if (sscanf(*patterns, "hot:%zu", &blocks) == 1) {
			gen.first_hot = first;
			gen.nr_hot = blocks;
		} else {
			errx(2, "'%s' is not a pattern", *patterns);
		}
		trace->nr_blocks += blocks;
	}
}
