// SPDX-License-Identifier: GPL-2.0
/* The two yardsticks. Like the page cache, both must admit every block that is read. */
#include <stdbool.h>
#include <stdlib.h>

#include "trace.h"

struct max_heap {
	uint32_t *item;
	size_t size;
};

static void heap_push(struct max_heap *heap, uint32_t value)
{
	size_t i = heap->size++;

	for (; i && heap->item[(i - 1) / 2] < value; i = (i - 1) / 2)
		heap->item[i] = heap->item[(i - 1) / 2];
	heap->item[i] = value;
}

static uint32_t heap_pop(struct max_heap *heap)
{
	uint32_t top = heap->item[0], last = heap->item[--heap->size];
	size_t i = 0, child;

	while ((child = 2 * i + 1) < heap->size) {
		if (child + 1 < heap->size && heap->item[child + 1] > heap->item[child])
			child++;
		if (heap->item[child] <= last)
			break;
		heap->item[i] = heap->item[child];
		i = child;
	}
	heap->item[i] = last;
	return top;
}

/* For each access, when its block is used next; nr_accesses stands for never. */
static uint32_t *next_uses(const struct trace *trace)
{
	uint32_t *next = zalloc(trace->nr_accesses, sizeof(*next));
	uint32_t *seen = zalloc(trace->nr_blocks, sizeof(*seen));

	for (size_t i = trace->nr_accesses; i--;) {
		next[i] = seen[trace->access[i]] ?: trace->nr_accesses;
		seen[trace->access[i]] = i;
	}
	free(seen);
	return next;
}

/*
 * Belady's algorithm: evict the block whose next use is farthest away. A cached
 * block is known by that time. Times that have passed stay in the heap, but
 * are smaller than any that matter.
 */
size_t optimal_misses(const struct trace *trace, size_t capacity)
{
	struct max_heap heap = { zalloc(trace->nr_accesses, sizeof(uint32_t)), 0 };
	bool *will_hit = zalloc(trace->nr_accesses + 1, sizeof(*will_hit));
	uint32_t *next = next_uses(trace);
	size_t misses = 0;

	for (size_t i = 0; i < trace->nr_accesses; i++) {
		if (!will_hit[i] && misses++ >= capacity)
			will_hit[heap_pop(&heap)] = false;
		will_hit[next[i]] = true;
		heap_push(&heap, next[i]);
	}
	free(heap.item);
	free(will_hit);
	free(next);
	return misses;
}

/* The least recently used block is that of the oldest access that was not yet repeated. */
size_t lru_misses(const struct trace *trace, size_t capacity)
{
	bool *cached = zalloc(trace->nr_blocks, sizeof(*cached));
	uint32_t *next = next_uses(trace);
	size_t misses = 0, oldest = 0;

	for (size_t i = 0; i < trace->nr_accesses; i++) {
		if (!cached[trace->access[i]] && misses++ >= capacity) {
			while (next[oldest] < i)
				oldest++;
			cached[trace->access[oldest++]] = false;
		}
		cached[trace->access[i]] = true;
	}
	free(cached);
	free(next);
	return misses;
}
