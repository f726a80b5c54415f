/** Ends the process inside hot methods with locals of each type, at the turn that it is given. */
public final class Locals {
	static int exitAt = -1;
	static final Object[] gates = { new Object(), new Object() };

	static final class Account {
		long balance = 1L << 40;

		long charge(int turn, double rate, String note) {
			long fee = balance / 1000 - turn;
			float share = turn / 8f;
			byte small = (byte) (turn | 0x80);
			synchronized (gates[turn / 1001 % 2]) {
				if (turn == exitAt)
					System.exit(0);
			}
			return fee + (long) (rate * share) + small + note.length();
		}
	}

	static long settle(Account account, int turn, int[] history) {
		boolean isOdd = turn % 2 == 1;
		int unused = turn * 7;
		Object nothing = null;
		long due = account.charge(turn, turn * 0.25, "caf\u00e9 \"\u20ac\"");
		return isOdd && nothing == null ? due : history.length + turn;
	}

	static volatile boolean isDone;

	/** Runs until it is killed. At the top of its loop, all of its locals follow from turn. */
	static long spin(int[] table) {
		long triple = 0;
		int square = 0;
		for (long turn = 0; !isDone; turn++) {
			square += 2 * (int) turn + 1;
			triple += 3 + table[square & 7];
		}
		return triple + square;
	}

	/** Ends the process once this thread has stopped at the gate of turn 1001. */
	static void closeGate() {
		Thread walker = Thread.currentThread();
		Thread keeper = new Thread(() -> {
			synchronized (gates[1]) {
				isDone = true;
				while (walker.getState() != Thread.State.BLOCKED)
					Thread.yield();
				System.exit(0);
			}
		});
		keeper.start();
		while (!isDone)
			Thread.yield();
	}

	public static void main(String[] arguments) {
		Account account = new Account();
		int[] history = new int[12];
		if (arguments[0].equals("spin"))
			spin(history);
		if (arguments.length > 1)
			closeGate();
		exitAt = Integer.parseInt(arguments[0]);
		long total = 0;
		for (int turn = 0; turn <= exitAt; turn++)
			total += settle(account, turn, history);
	}
}
