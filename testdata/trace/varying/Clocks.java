import java.time.Instant;

/** Reads each clock, also from a loop that is hot enough to be compiled. */
public final class Clocks {
	public static void main(String[] arguments) throws Exception {
		System.out.println("millis " + System.currentTimeMillis() + ", nanos " + System.nanoTime());
		Instant now = Instant.now();
		System.out.println("instant " + now.getEpochSecond() + "." + now.getNano());
		long[] turns = new long[2];
		Team.run(turns.length, member -> {
			long end = System.nanoTime() + 20_000_000, value = 0;
			for (; System.nanoTime() < end; turns[member]++)
				value = Team.work(value + System.currentTimeMillis(), 100);
			System.out.println("value " + value);
		});
		System.out.println("turns " + turns[0] + " and " + turns[1]);
	}
}
