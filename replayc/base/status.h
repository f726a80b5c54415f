/* Exit statuses, which are those of diff(1). */
#ifndef REPLAYC_STATUS_H
#define REPLAYC_STATUS_H

enum status {
	STATUS_SAME,
	STATUS_DIFFERENT,
	STATUS_TROUBLE,
};

static inline int worse_status(int one, int other)
{
	return one > other ? one : other;
}

#endif
