/** Shows how deep the stack gets, which changes as the recursion is compiled. */
public final class Overflow {
	private int depth;

	long descend(long a, long b) {
		depth++;
		return descend(b, a + b) ^ a;
	}

	long descendLocked(int padding) {
		synchronized (this) {
			return padding > 0 ? descendLocked(padding - 1) + 1 : descend(1, 1);
		}
	}

	public static void main(String[] arguments) throws Exception {
		Team.run(2, member -> {
			StringBuilder depths = new StringBuilder("depths");
			for (int round = 0; round < 12; round++) {
				Overflow probe = new Overflow();
				try {
					probe.descendLocked((int) (System.nanoTime() >> 8 & 63));
				} catch (StackOverflowError expected) {
					depths.append(' ').append(probe.depth);
				}
			}
			System.out.println(depths);
		});
	}
}
