import java.util.HashMap;
import java.util.Map;

/** Two threads put distinct keys into one HashMap, which loses some as it links and resizes. */
public final class RacyMap {
	static final int KEYS = 50_000;

	public static void main(String[] arguments) throws Exception {
		for (int round = 0; round < 12; round++) {
			Map<Long, Integer> map = new HashMap<>();
			Verdict.await(new Team(2, member -> {
				for (int i = member; i < KEYS; i += 2)
					map.put(Team.mix(i), i);
			}));
			int missing = 0;
			for (int i = 0; i < KEYS; i++)
				missing += map.containsKey(Team.mix(i)) ? 0 : 1;
			if (missing > 0)
				Verdict.give(true, missing + " keys are missing in round " + round
					+ ", and the size is " + map.size());
		}
		Verdict.give(false, null);
	}
}
