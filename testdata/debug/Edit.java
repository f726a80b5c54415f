/** Hot methods that a debugger replaces with those of edited/Edit.java. */
public class Edit {
    static int calls;

    int price(int n) {
        return n + 1;
    }

    static String label(int n) {
        return "old " + n;
    }

    static int slow(int n) {
        int kept = n;
        if (n == 3000)
            ready();
        return kept + 1;
    }

    static void ready() {
    }

    public static void main(String[] arguments) {
        Edit edit = new Edit();
        long sum = 0;
        for (int i = 0; i < 9000; i++) {
            sum += edit.price(i) + slow(i);
            if (i % 1500 == 0)
                System.out.println(label(i) + " " + sum); // print
        }
        System.out.println(sum + " " + calls);
    }
}
