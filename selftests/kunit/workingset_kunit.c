// SPDX-License-Identifier: GPL-2.0
/*
 * KUnit tests for the refault verdict and for shadow entries.
 * Included by mm/workingset.c, whose static functions they call.
 */
#include <kunit/test.h>

struct verdict_case {
	const char *name;
	struct lru_sizes nr;
	/* The first SP that no longer activates, fits and is recent */
	unsigned long activate, fits, recent;
};

static const struct verdict_case verdict_cases[] = {
	{ "empty lists",		{   0,   0,   0 },   0,   0,   0 },
	{ "nothing active",		{   0, 100,   0 },   0,   0, 100 },
	{ "nothing inactive",		{ 100,   0,   0 },   0, 100, 100 },
	{ "short active",		{  30, 100,   0 },  30,  30,  70 },
	{ "nearly balanced",		{  80, 100,   0 },  80,  80,  80 },
	{ "long active",		{ 100,  30,   0 },  30, 100, 100 },
	{ "short active, other type",	{  30, 100,  40 },  70,  70,  70 },
	{ "long active, other type",	{ 100,  30,  20 },  30, 120, 120 },
	{ "only the other type",	{   0, 100, 100 }, 100, 100, 100 },
	/* The other type makes the two rows differ where they meet */
	{ "active one shorter",		{  99, 100,  40 }, 139, 139, 139 },
	{ "equal lists",		{ 100, 100,  40 }, 100, 140, 140 },
	{ "active one longer",		{ 101, 100,  40 }, 100, 141, 141 },
};

KUNIT_ARRAY_PARAM_DESC(verdict, verdict_cases, name);

static void verdict_boundaries(struct kunit *test)
{
	const struct verdict_case *c = test->param_value;

	for (unsigned long sp = 0; sp <= c->recent + 1; sp++) {
		enum refault_verdict verdict = refault_verdict(sp, &c->nr);

		KUNIT_ASSERT_EQ_MSG(test, verdict >= REFAULT_ACTIVATE, sp < c->activate,
				    "SP %lu", sp);
		KUNIT_ASSERT_EQ_MSG(test, verdict >= REFAULT_FITS, sp < c->fits,
				    "SP %lu", sp);
		KUNIT_ASSERT_EQ_MSG(test, verdict >= REFAULT_RECENT, sp < c->recent,
				    "SP %lu", sp);
	}
	KUNIT_EXPECT_EQ(test, refault_verdict(ULONG_MAX, &c->nr), REFAULT_DISTANT);
}

/* A file folio thrashes within a third of what fits, or a margin that anon does not widen */
static void thrashing_boundaries(struct kunit *test)
{
	static const struct {
		struct lru_sizes nr;
		unsigned long first_too_far;
	} cases[] = {
		{ { 90,  30,  0 },  30 },
		{ { 90,  60, 30 },  40 },
		{ { 30, 150,  0 }, 120 },
		{ { 30, 150, 60 },  60 },
	};

	for (int i = 0; i < ARRAY_SIZE(cases); i++) {
		struct refault refault = { .sp = cases[i].first_too_far, .nr = cases[i].nr };

		KUNIT_EXPECT_FALSE_MSG(test, is_thrashing(NULL, &refault), "case %d", i);
		refault.sp--;
		KUNIT_EXPECT_TRUE_MSG(test, is_thrashing(NULL, &refault), "case %d", i);
	}
}

/* Every combination of all-zeroes and all-ones fields comes back as it went in */
static void shadow_fields_stay_apart(struct kunit *test)
{
	for (int file = 0; file < ANON_AND_FILE; file++) {
		for (int full = 0; full < 16; full++) {
			struct shadow out, in = {
				.stamp = full & 1 ? stamp_format[file].mask : 0,
				.memcgid = full & 2 ? BIT(MEM_CGROUP_ID_SHIFT) - 1 : 0,
				.nid = full & 4 ? MAX_NUMNODES - 1 : 0,
				.tier = full & 8 ? TIER_WORKINGSET : 0,
			};
			void *value = pack_shadow(&in);

			KUNIT_ASSERT_TRUE(test, xa_is_value(value));
			unpack_shadow(value, &out);
			KUNIT_EXPECT_EQ(test, out.stamp, in.stamp);
			KUNIT_EXPECT_EQ(test, out.memcgid, in.memcgid);
			KUNIT_EXPECT_EQ(test, out.nid, in.nid);
			KUNIT_EXPECT_EQ(test, out.tier, in.tier);
		}
	}
}

/* The largest stamp fills the entry, up to the swap table's bits for anon */
static void shadow_uses_the_bits_it_has(struct kunit *test)
{
	struct shadow shadow = {
		.memcgid = BIT(MEM_CGROUP_ID_SHIFT) - 1,
		.nid = MAX_NUMNODES - 1,
		.tier = TIER_WORKINGSET,
	};

	shadow.stamp = clock_to_stamp(&stamp_format[WORKINGSET_FILE], ULONG_MAX);
	KUNIT_EXPECT_EQ(test, (unsigned long)pack_shadow(&shadow), ULONG_MAX);

	shadow.stamp = clock_to_stamp(&stamp_format[WORKINGSET_ANON], ULONG_MAX);
	KUNIT_EXPECT_EQ(test, (unsigned long)pack_shadow(&shadow), ~SWP_TB_FLAGS_MASK);
}

struct stamp_case {
	const char *name;
	unsigned int bits, max_order, bucket_order;
};

static const struct stamp_case stamp_cases[] = {
	{ "bits to spare",		24, 19,  0 },
	{ "just enough bits",		19, 19,  0 },
	{ "32-bit file, 1 GiB",		13, 19,  6 },
	{ "32-bit anon, 1 GiB",		 8, 19, 11 },
	{ "32-bit anon, 4 GiB",		 8, 21, 13 },
};

KUNIT_ARRAY_PARAM_DESC(stamp, stamp_cases, name);

/* SP is right to within a bucket, wherever the stamp or the clock overflows */
static void distance_survives_wrap_around(struct kunit *test)
{
	const struct stamp_case *c = test->param_value;
	const struct stamp_format format = make_stamp_format(c->bits, c->max_order);
	const unsigned long bucket = BIT(c->bucket_order);
	const unsigned long lap = bucket << c->bits;
	const unsigned long starts[] = {
		0, bucket - 1, lap - bucket, lap - 1, lap, 5 * lap + 3,
		LONG_MAX, ULONG_MAX - bucket, ULONG_MAX,
	};
	const unsigned long distances[] = {
		0, 1, bucket, BIT(c->bits) / 2 + 1, lap / 2, lap - bucket,
	};

	KUNIT_ASSERT_EQ(test, format.bucket_order, c->bucket_order);

	for (int i = 0; i < ARRAY_SIZE(starts); i++) {
		unsigned long stamp = clock_to_stamp(&format, starts[i]);

		for (int j = 0; j < ARRAY_SIZE(distances); j++) {
			unsigned long sp = stamp_distance(&format, stamp,
							  starts[i] + distances[j]);

			KUNIT_EXPECT_LT_MSG(test, abs_diff(sp, distances[j]), bucket,
					    "%lu evictions after %#lx", distances[j], starts[i]);
		}
		KUNIT_EXPECT_EQ(test, stamp_distance(&format, stamp, starts[i] + lap), 0);
	}
}

/* A challenge outlasts its refaults, is bounded, and runs out */
static void challenge_is_bounded(struct kunit *test)
{
	struct lruvec *lruvec = kunit_kzalloc(test, sizeof(*lruvec), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, lruvec);

	workingset_raise_challenge(lruvec, true, 10 * CHALLENGE_PER_REFAULT, 1000);
	expire_challenges(lruvec, 10);
	KUNIT_EXPECT_GT(test, workingset_challenge(lruvec, true), 0);
	KUNIT_EXPECT_EQ(test, workingset_challenge(lruvec, false), 0);

	workingset_raise_challenge(lruvec, true, 5000, 1000);
	KUNIT_EXPECT_EQ(test, workingset_challenge(lruvec, true), 1000);

	expire_challenges(lruvec, 1001);
	KUNIT_EXPECT_EQ(test, workingset_challenge(lruvec, true), 0);
}

static struct kunit_case workingset_test_cases[] = {
	KUNIT_CASE_PARAM(verdict_boundaries, verdict_gen_params),
	KUNIT_CASE(thrashing_boundaries),
	KUNIT_CASE(shadow_fields_stay_apart),
	KUNIT_CASE(shadow_uses_the_bits_it_has),
	KUNIT_CASE_PARAM(distance_survives_wrap_around, stamp_gen_params),
	KUNIT_CASE(challenge_is_bounded),
	{}
};

static struct kunit_suite workingset_test_suite = {
	.name = "workingset",
	.test_cases = workingset_test_cases,
};

kunit_test_suite(workingset_test_suite);
