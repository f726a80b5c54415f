/** A constructor publishes its object through a plain field, before it has set the final fields. */
public final class Publication {
	static Publication latest;
	static int halfBuilt, firstSeen;

	final int number;
	final long seal;

	Publication(int number) {
		this.number = number;
		latest = this;
		seal = Team.work(number, 100) | 1;
	}

	static void inspect() {
		Publication seen = latest;
		if (seen != null && seen.seal == 0 && halfBuilt++ == 0)
			firstSeen = seen.number;
	}

	public static void main(String[] arguments) throws Exception {
		Verdict.await(new Team(2, member -> {
			for (int i = 0; member == 0 && i < 50_000; i++)
				Team.work(new Publication(i).seal, 100);
			for (int i = 0; member == 1 && i < 100_000; i++) {
				inspect();
				Team.work(i, 100);
			}
		}));
		Verdict.give(halfBuilt > 0, halfBuilt + " objects were seen half built, first number " + firstSeen);
	}
}
