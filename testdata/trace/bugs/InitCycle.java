/** Two classes need each other to initialise, and deadlock if two threads begin one each. */
public final class InitCycle {
	static volatile boolean codecWaits, registryWaits;

	static final class Codec {
		static final long TABLE = Team.work(1, 2_000_000);

		static {
			codecWaits = true;
			Registry.touch();
			codecWaits = false;
		}

		static void touch() {
		}
	}

	static final class Registry {
		static final long TABLE = Team.work(2, 2_000_000);

		static {
			registryWaits = true;
			Codec.touch();
			registryWaits = false;
		}

		static void touch() {
		}
	}

	public static void main(String[] arguments) throws Exception {
		Team team = new Team(2, member -> {
			if (member == 0)
				Codec.touch();
			else
				Registry.touch();
		});
		int looks = 0, stuck = 0;
		for (; stuck < 5 && !team.endsWithin(10); looks++)
			stuck = codecWaits && registryWaits ? stuck + 1 : 0;
		Verdict.give(stuck == 5, "Codec and Registry wait for each other to initialise, seen in look " + looks);
	}
}
