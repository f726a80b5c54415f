/** Two threads fill the heap, and show how much each got. Run it with a small -Xmx. */
public final class Exhaustion {
	record Link(Link next, byte[] load) {
	}

	public static void main(String[] arguments) throws Exception {
		int[] counts = new int[2];
		Link[] hoards = new Link[counts.length];
		Team.run(counts.length, member -> {
			try {
				for (;; counts[member]++)
					hoards[member] = new Link(hoards[member],
						new byte[200_000 + (int) (System.nanoTime() >> 6 & 0x1ffff)]);
			} catch (OutOfMemoryError expected) {
				hoards[member] = null;
			}
		});
		System.out.println("out of memory after " + counts[0] + " and " + counts[1]);
	}
}
