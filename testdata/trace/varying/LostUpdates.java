/**
 * Updates a static, a field and an element without a lock. No yield point lies between a read and
 * its write, so only threads that really run at once lose any.
 */
public final class LostUpdates {
	static int total;
	long field;
	final short[] elements = new short[4];

	public static void main(String[] arguments) throws Exception {
		LostUpdates shared = new LostUpdates();
		long[] seen = new long[3];
		Team.run(seen.length, member -> {
			long trail = 0;
			for (int i = 0; i < 300_000; i++) {
				trail = Team.mix(trail + total++);
				shared.field += member + 1;
				shared.elements[i & 3]++;
			}
			seen[member] = trail;
		});
		System.out.println("total " + total + " of 900000, field " + shared.field);
		System.out.println("elements " + java.util.Arrays.toString(shared.elements));
		System.out.println("seen " + java.util.Arrays.toString(seen));
	}
}
