import java.nio.charset.StandardCharsets;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntToLongFunction;

/**
 * What the workloads have in common. Each takes THREADS and SIZE. The work depends on the size
 * alone, of which 100 is about two seconds on one core, and so does the checksum that is printed.
 */
final class Shared {
	final int threads, size;

	Shared(String[] arguments) {
		threads = arguments.length > 0 ? Integer.parseInt(arguments[0]) : 2;
		size = arguments.length > 1 ? Integer.parseInt(arguments[1]) : 100;
	}

	/** Has the threads take jobs by number until none is left, and adds up the results. */
	long sumOfJobs(int count, IntToLongFunction job) throws InterruptedException {
		AtomicInteger next = new AtomicInteger();
		AtomicLong sum = new AtomicLong();
		Team.run(threads, member -> {
			for (int number; (number = next.getAndIncrement()) < count;)
				sum.addAndGet(job.applyAsLong(number));
		});
		return sum.get();
	}

	/** Returns a number below limit. Small ones are more likely, as with words and customers. */
	static int skewed(long random, int limit) {
		long first = (random >>> 8 & 0xffffff) % limit, second = (random >>> 36) % limit;
		return (int) (first * second / limit);
	}

	static String word(int number) {
		StringBuilder word = new StringBuilder();
		long bits = Team.mix(number) >>> 1;
		for (int syllables = 2 + number % 3; syllables > 0; syllables--, bits /= 80)
			word.append("bcdfghklmnprstvw".charAt((int) (bits % 16))).append("aeiou".charAt((int) (bits / 16 % 5)));
		return word.toString();
	}

	static byte[] text(int length) {
		StringBuilder text = new StringBuilder();
		for (int i = 0; text.length() < length; i++)
			text.append(word(skewed(Team.mix(i), 2000))).append(i % 11 == 10 ? '\n' : ' ');
		return text.substring(0, length).getBytes(StandardCharsets.US_ASCII);
	}

	static void report(long checksum) {
		System.out.println("checksum " + Long.toHexString(checksum));
	}
}
