/** Loses updates even if one thread runs at a time: a call and a loop part each read from its write. */
public final class SlowUpdates {
	static int total;
	static long trail;

	public static void main(String[] arguments) throws Exception {
		Team.run(3, member -> {
			for (int i = 0; i < 80_000; i++) {
				int before = total;
				long next = Team.work(trail + member, 40);
				total = before + 1;
				trail = next;
			}
		});
		System.out.println("total " + total + " of 240000, trail " + trail);
	}
}
