import java.util.ArrayList;
import java.util.List;

/** Tellers parse orders and move money between accounts, each of which has a monitor and a history. */
public final class Bank {
	record Posting(int other, long cents) {
	}

	static final class Account {
		final int number;
		final List<Posting> recent = new ArrayList<>();
		long balance, archived;

		Account(int number) {
			this.number = number;
		}

		void post(Account other, long cents) {
			balance += cents;
			recent.add(new Posting(other.number, cents));
			if (recent.size() == 16)
				archive();
		}

		void archive() {
			for (Posting posting : recent)
				archived += Team.mix(posting.other() * posting.cents());
			recent.clear();
		}
	}

	final Account[] accounts = new Account[1000];

	static void transfer(Account from, Account to, long cents) {
		synchronized (from.number < to.number ? from : to) {
			synchronized (from.number < to.number ? to : from) {
				from.post(to, -cents);
				to.post(from, cents);
			}
		}
	}

	String order(long random) {
		return Shared.skewed(random, accounts.length) + ";" + Shared.skewed(Team.mix(random), accounts.length)
			+ ";" + (random >>> 48);
	}

	long serve(int batch) {
		long moved = 0;
		for (int i = 0; i < 1000; i++) {
			String[] parts = order(Team.mix(batch * 1000L + i)).split(";");
			long cents = Long.parseLong(parts[2]);
			transfer(accounts[Integer.parseInt(parts[0])], accounts[Integer.parseInt(parts[1])], cents);
			moved += cents;
		}
		return moved;
	}

	public static void main(String[] arguments) throws Exception {
		Shared run = new Shared(arguments);
		Bank bank = new Bank();
		java.util.Arrays.setAll(bank.accounts, Account::new);
		long checksum = run.sumOfJobs(run.size * 18, bank::serve);
		for (Account account : bank.accounts) {
			account.archive();
			checksum = Team.mix(checksum + account.balance) + account.archived;
		}
		Shared.report(checksum);
	}
}
