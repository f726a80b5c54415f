/** The second edition of Edit. Its main method is the same, and stands on the same lines. */
public class Edit {
    static int calls;

    int price(int n) {
        return Math.max(n, 4000) * 1000 + new Edit().hashCode() * 0 + calls++;
    }

    static String label(int n) {
        return "new " + n;
    }

    static int slow(int n) {
        long wider = n;
        if (n == 7000)
            ready();
        return (int) -wider;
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
