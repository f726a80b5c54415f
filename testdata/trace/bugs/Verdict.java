/** How a program with a bug ends: "BUG: ..." and status 1 if the bug showed, else "no bug" and 0. */
final class Verdict {
	/** How long threads may take before they count as stuck, in milliseconds. */
	static final long PATIENCE = 5000;

	static void give(boolean hasShown, String symptom) {
		System.out.println(hasShown ? "BUG: " + symptom : "no bug");
		System.exit(hasShown ? 1 : 0);
	}

	static void await(Team team) throws InterruptedException {
		if (!team.endsWithin(PATIENCE))
			give(true, "the threads do not end");
	}
}
