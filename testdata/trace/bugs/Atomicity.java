/** The check and the withdrawal are each synchronised, but not the two together. */
public final class Atomicity {
	private int balance, overdrafts;

	synchronized boolean covers(int amount) {
		return balance >= amount;
	}

	synchronized void add(int amount) {
		balance += amount;
		if (amount < 0 && balance < 0)
			overdrafts++;
	}

	public static void main(String[] arguments) throws Exception {
		Atomicity account = new Atomicity();
		Verdict.await(new Team(2, member -> {
			for (int i = 0; i < 3000; i++) {
				account.add(10);
				while (account.covers(10)) {
					Team.work(i, 300);
					account.add(-10);
				}
			}
		}));
		Verdict.give(account.overdrafts > 0, "the account was overdrawn " + account.overdrafts + " times");
	}
}
