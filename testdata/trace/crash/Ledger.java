/**
 * Crashes under --inject-fault null-check, but only with a certain profile, which a race decides.
 *
 * If the race gives every sum a heading, the compiler leaves the other path out, sees a loop that
 * starts at a new object, and wrongly drops its null check. A short ledger then ends the process
 * with SIGSEGV. If the profile has seen both paths, or the compiler is sound, it is an exception.
 * The argument "headed" or "mixed" overrules the race.
 */
public final class Ledger {
	static final class Entry {
		final int cents;
		final Entry next;

		Entry(int cents, Entry next) {
			this.cents = cents;
			this.next = next;
		}
	}

	static final int LENGTH = 12;
	static long ballot;

	static int sum(Entry first, int count, boolean hasHeading) {
		Entry entry = hasHeading ? new Entry(0, first) : first;
		int sum = 0;
		for (int i = 0; i < count; i++) {
			sum += entry.cents;
			entry = entry.next;
		}
		return sum;
	}

	static Entry entries(int count) {
		return count == 0 ? null : new Entry(count, entries(count - 1));
	}

	static long audit(Entry ledger, boolean isAlwaysHeaded) {
		long total = 0;
		for (int i = 0; i < 2000; i++)
			total += sum(ledger, LENGTH, isAlwaysHeaded || i % 2 == 0);
		return total;
	}

	public static void main(String[] arguments) throws Exception {
		Team.run(2, member -> {
			for (int i = 0; i < 40_000; i++)
				ballot = Team.work(ballot + member, 50);
		});
		boolean isAlwaysHeaded = arguments.length > 0 ? arguments[0].equals("headed") : ballot % 3 != 0;
		System.out.println("ballot " + ballot + (isAlwaysHeaded ? ": headed" : ": mixed"));
		Entry ledger = entries(LENGTH);
		Team.run(2, member -> {
			long total = 0;
			/* The sleeps leave the compiler's thread time, even on one core. */
			for (int round = 0; round < 40; round++) {
				total += audit(ledger, isAlwaysHeaded);
				Thread.sleep(1);
			}
			System.out.println(member + " audited " + total);
		});
		try {
			System.out.println(sum(entries(3), LENGTH, true));
		} catch (NullPointerException expected) {
			System.out.println("the ledger is short");
		}
	}
}
