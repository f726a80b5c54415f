/**
 * Two threads take two monitors in opposite orders. With the argument "hang", the program reports
 * the deadlock and then stays in it for a minute, to be killed.
 */
public final class Deadlock {
	static final Object[] FORKS = { new Object(), new Object() };
	static final int[] MEALS = new int[2];

	static void dine(int member) {
		for (int i = 0; i < 3000; i++) {
			synchronized (FORKS[member]) {
				Team.work(i, 300);
				synchronized (FORKS[1 - member]) {
					MEALS[member]++;
				}
			}
			Team.work(i, 100);
		}
	}

	static boolean isStuck(Team team) throws InterruptedException {
		int meals = MEALS[0] + MEALS[1];
		for (int look = 0; look < 5; look++) {
			for (Thread member : team.members)
				if (member.getState() != Thread.State.BLOCKED)
					return false;
			Thread.sleep(10);
		}
		return meals == MEALS[0] + MEALS[1];
	}

	public static void main(String[] arguments) throws Exception {
		Team team = new Team(2, Deadlock::dine);
		do {
			if (team.endsWithin(10))
				Verdict.give(false, null);
		} while (!isStuck(team));
		String symptom = "deadlock after " + MEALS[0] + " and " + MEALS[1] + " meals";
		if (arguments.length > 0 && arguments[0].equals("hang")) {
			System.out.println("BUG: " + symptom);
			team.endsWithin(60_000);
			System.exit(1);
		}
		Verdict.give(true, symptom);
	}
}
